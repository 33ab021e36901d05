// What the panel shows beside the graph.
import { choicesFor } from '../../language/editor/advice.js';
import { variableOfColumn } from '../../language/gestures/variables.js';
import { listImplications, type ImplicationReport } from '../graph/implications.js';
import { stopsEverything } from '../model/finding.js';
import type { Advice } from '../protocol/server.js';
import type { Diagnostics } from './diagnostics.js';
import type { OpenModel } from './workspace.js';

/** Past this many edges, the searches would hold up typing. */
const mostEdges = 400;

const claimOf = ({ between, given }: ImplicationReport): string =>
  JSON.stringify([between.toSorted(), given.toSorted()]);

export function adviceOn(open: OpenModel, diagnostics: Diagnostics): Advice {
  const { model, questions, findings } = open.analysis;
  const columns = (diagnostics.factsOf(open)?.unread ?? []).filter((own) => variableOfColumn(model, own) === undefined);
  if (model.edges.length > mostEdges) return { columns, choices: [] };
  const tests = new Map(diagnostics.implicationsOf(open).map((own) => [claimOf(own), own]));
  const hasImplications = model.edges.length > 0 && model.laggedEdges.length === 0 && !findings.some(stopsEverything);
  return {
    columns,
    choices: questions.flatMap((question) => choicesFor(model, question) ?? []),
    implications: hasImplications ? listImplications(model).map((own) => tests.get(claimOf(own)) ?? own) : undefined,
  };
}
