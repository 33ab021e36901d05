import type { Dag } from '../../src/graph/dag.js';
import { namePath } from '../../src/graph/paths.js';
import type { Question } from '../../src/model/analysis.js';
import type { Finding } from '../../src/model/finding.js';
import type { Estimate, Model } from '../../src/model/model.js';
import { writeName } from '../../src/model/names.js';
import { textAt } from '../../src/model/source.js';
import { backdoorContextOf } from './backdoor-context.js';
import {
  adjustmentMustBlockBackdoors,
  adjustmentMustNotOpenColliders,
  effectMustBeIdentified,
  openPathsOf,
  setMustBeObserved,
  setMustNotHoldEffects,
  treatmentShouldReachOutcome,
} from './backdoors.js';
import { repairsOf } from './set-repairs.js';

const listedSets = 20;

/** Sets one estimate against the graph. */
export function identify(model: Model, graph: Dag, estimate: Estimate): { question: Question; findings: Finding[] } {
  const context = backdoorContextOf(model, graph, estimate);
  const { dag, adjustment, written, best } = context;
  const isValid = estimate.adjust ? adjustment.isValid(new Set(written.keys())) : best !== undefined;
  const openPaths = isValid ? [] : openPathsOf(context);
  const fixes = isValid ? [] : repairsOf(context);
  const advice = fixes.length > 0 ? `${fixes[0].title}.` : 'No other set would close every such path.';
  const faults = [
    ...setMustBeObserved(context),
    ...setMustNotHoldEffects(context),
    ...adjustmentMustBlockBackdoors(context, openPaths, advice),
    ...adjustmentMustNotOpenColliders(context, openPaths, advice),
  ];
  const findings = [
    ...faults.map((finding) => ({ ...finding, fixes })),
    ...effectMustBeIdentified(context, openPaths, faults.length > 0),
    ...treatmentShouldReachOutcome(context),
  ];

  const chosen = dag.namesOf(best ?? []);
  const adjust = estimate.adjust ? Array.from(written.keys(), (node) => dag.names[node]) : chosen;
  const question: Question = {
    estimate,
    identification: {
      name: estimate.name.value,
      identified: best !== undefined,
      strategy: best || estimate.adjust ? 'backdoor' : 'none',
      adjust,
      minimalSets: adjustment.minimalSets(listedSets).map((set) => dag.namesOf(set)),
      formula: best ? adjustmentFormula(model, estimate, isValid ? adjust : chosen) : null,
    },
    valid: isValid,
    terms:
      estimate.adjust?.value.map((term) => term.factors) ??
      adjust.map((name) => [{ variable: { value: name, span: estimate.questionSpan }, power: 1 }]),
    openPaths: openPaths.map((path) => namePath(dag, path)),
  };
  return { question, findings };
}

function adjustmentFormula({ text }: Model, { treatment, outcome, where }: Estimate, set: string[]): string {
  const [cause, effect] = [writeName(treatment.value), writeName(outcome.value)];
  const rows = where ? [textAt(text, where.value.span)] : [];
  const names = set.map(writeName);
  const probability = (of: string, given: string[]): string =>
    `P(${of}${given.length > 0 ? ` | ${given.join(', ')}` : ''})`;
  const conditional = probability(effect, [cause, ...names, ...rows]);
  const sum =
    set.length === 0 ? conditional : `Σ_{${names.join(', ')}} ${conditional} ${probability(names.join(', '), rows)}`;
  return `${probability(effect, [`do(${cause})`, ...rows])} = ${sum}`;
}
