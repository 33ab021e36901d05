import { Dag } from '../src/graph/dag.js';
import type { Analysis, Question } from '../src/model/analysis.js';
import { inSourceOrder, stopsEverything, type Finding } from '../src/model/finding.js';
import type { Estimate, Model } from '../src/model/model.js';
import { contains } from '../src/model/source.js';
import {
  contrastMustHaveTwoLevels,
  endsMustDiffer,
  rowValuesMustBeMeasured,
  seedMustBeWhole,
  termsMustBePolynomial,
  whereMustBeACondition,
} from './checks/clauses.js';
import { graphMustBeAcyclic } from './checks/cycles.js';
import { estimatorsMustFit } from './checks/estimators.js';
import { identify } from './checks/identify.js';
import { namesMustBeDeclared } from './checks/names.js';
import { dataOptionsMustFit } from './checks/options.js';
import { lower } from './lower.js';
import { parse } from './syntax/parse.js';

type EstimateCheck = (estimate: Estimate, model: Model) => Finding[];

/** Without these there is no question to put to the graph. */
const questionChecks: EstimateCheck[] = [endsMustDiffer, rowValuesMustBeMeasured];

const clauseChecks: EstimateCheck[] = [
  termsMustBePolynomial,
  contrastMustHaveTwoLevels,
  whereMustBeACondition,
  seedMustBeWhole,
  estimatorsMustFit,
];

/** Everything that a model's text alone decides. It reads no file, and any text at all gives an answer. */
export function analyse(text: string): Analysis {
  const parsed = parse(text);
  const { model, ...lowered } = lower(text, parsed.root);
  const estimates = [...lowered.estimates, ...parsed.brokenEstimates].sort((a, b) => a.span.start - b.span.start);
  const variables = Array.from(model.variables.values(), ({ name, role }) => ({ name, latent: role === 'latent' }));
  const dag = Dag.of(variables, model.edges);
  const cycles = graphMustBeAcyclic(model, dag);
  const structural = [
    ...parsed.findings,
    ...lowered.findings,
    ...namesMustBeDeclared(model, estimates, parsed.excusedNames),
  ];
  const edgesMayBeLost = structural.some(stopsEverything);
  const findings = [...structural, ...cycles, ...dataOptionsMustFit(model)];

  const unresolved = model.mentions.filter(({ value }) => !model.variables.has(value));
  const questions: Question[] = [];
  for (const estimate of model.estimates) {
    const own = questionChecks.flatMap((check) => check(estimate, model));
    const isAskable = own.length === 0 && !unresolved.some(({ span }) => contains(estimate.span, span));
    if (isAskable && cycles.length === 0) {
      const { question, findings: faults } = identify(model, dag, estimate);
      questions.push(question);
      // A lost edge can hide a fault but cannot cause one, except for this.
      own.push(...faults.filter(({ code }) => !(edgesMayBeLost && code === 'no-causal-path')));
    }
    own.push(...clauseChecks.flatMap((check) => check(estimate, model)));
    findings.push(...own.map((finding) => ({ ...finding, estimate: estimate.name.value })));
  }
  return { model, findings: inSourceOrder(findings), estimates, questions };
}
