import { estimatorsMustFit } from '../src/estimators/fitting.js';
import { needOf } from '../src/estimators/registry.js';
import { Dag } from '../src/graph/dag.js';
import { withAcceptances } from '../src/model/acceptance.js';
import type { Analysis, Question } from '../src/model/analysis.js';
import { inSourceOrder, isError, stopsEverything, type Finding } from '../src/model/finding.js';
import type { Estimate, Model } from '../src/model/model.js';
import { contains } from '../src/model/source.js';
import { hasTime } from '../src/model/time.js';
import {
  acceptancesMustNameWarnings,
  contrastMustHaveTwoLevels,
  endsMustDiffer,
  rowValuesMustBeMeasured,
  seedMustBeWhole,
  strategyMustBeOne,
  termsMustBeSound,
  whereMustBeACondition,
} from './checks/clauses.js';
import { computationsMustBeSound } from './checks/computed.js';
import { graphMustBeAcyclic } from './checks/cycles.js';
import {
  atMustListDoses,
  clausesMustSuitDoses,
  doseQuestionMustFit,
  dosesMustBeInRange,
  dosesMustBeNumbers,
} from './checks/doses.js';
import { checkEquations, simulationMustBeComplete } from './checks/equations.js';
import { identify } from './checks/identify.js';
import { imagesMustBeOutcomes, imagesMustHaveNoEquations, imagesMustNotBeModelled } from './checks/images.js';
import { clausesMustSuitInterventions } from './checks/interventions.js';
import { namesMustBeDeclared } from './checks/names.js';
import { dataOptionsMustFit, declarationOptionsMustFit, estimatorOptionsMustFit } from './checks/options.js';
import { clausesMustSuitPolicies } from './checks/policies.js';
import { checksMustFit } from './checks/refutations.js';
import { scaleMustSuitQuestion } from './checks/scales.js';
import { identifyOverTime, plainEstimateMustIgnoreTime } from './checks/sequences.js';
import { treatmentsMustBePossible } from './checks/structural-positivity.js';
import { subgroupsMustComeFirst } from './checks/subgroups.js';
import { clausesMustSuitTime, timeMustBeSound } from './checks/time.js';
import { lower } from './lower.js';
import { parse } from './syntax/parse.js';

type EstimateCheck = (estimate: Estimate, model: Model) => Finding[];

/** Without these there is no question to put to the graph. */
const questionChecks: EstimateCheck[] = [
  endsMustDiffer,
  clausesMustSuitTime,
  strategyMustBeOne,
  imagesMustBeOutcomes,
  rowValuesMustBeMeasured,
  subgroupsMustComeFirst,
];

const clauseChecks: EstimateCheck[] = [
  termsMustBeSound,
  contrastMustHaveTwoLevels,
  doseQuestionMustFit,
  atMustListDoses,
  clausesMustSuitDoses,
  clausesMustSuitInterventions,
  dosesMustBeInRange,
  scaleMustSuitQuestion,
  clausesMustSuitPolicies,
  whereMustBeACondition,
  seedMustBeWhole,
  checksMustFit,
  acceptancesMustNameWarnings,
];

function setAgainstGraph(model: Model, dag: Dag, estimate: Estimate): { question: Question; findings: Finding[] } {
  if (estimate.estimand.value === 'trajectory') return identifyOverTime(model, dag, estimate);
  const { question, findings } = identify(model, dag, estimate);
  const overTime = plainEstimateMustIgnoreTime(model, dag, question);
  return overTime.length > 0 ? { question: { ...question, valid: false }, findings: overTime } : { question, findings };
}

/** Everything that a model's text alone decides. It reads no file, and any text at all gives an answer. */
export function analyse(text: string): Analysis {
  const parsed = parse(text);
  const lowered = lower(text, parsed);
  const { model } = lowered;
  const estimates = [...lowered.estimates, ...parsed.brokenEstimates].sort((a, b) => a.span.start - b.span.start);
  const dag = Dag.ofModel(model);
  const cycles = graphMustBeAcyclic(model, dag);
  const structural = [
    ...parsed.findings,
    ...lowered.findings,
    ...namesMustBeDeclared(model, estimates, parsed.excusedNames),
  ];
  const edgesMayBeLost = structural.some(stopsEverything);
  const equations = checkEquations(model);
  const findings = [
    ...structural,
    ...cycles,
    ...dataOptionsMustFit(model),
    ...declarationOptionsMustFit(model),
    ...computationsMustBeSound(model),
    ...dosesMustBeNumbers(model),
    ...timeMustBeSound(model),
    ...imagesMustHaveNoEquations(model),
    ...equations.findings,
    ...(model.data?.isSimulated && !edgesMayBeLost ? simulationMustBeComplete(model) : []),
  ];
  const equationsAreSound = !findings.some(stopsEverything);

  const unresolved = model.mentions.filter(({ value }) => !model.variables.has(value));
  const questions: Question[] = [];
  for (const estimate of model.estimates) {
    const own = questionChecks.flatMap((check) => check(estimate, model));
    const isAskable =
      own.length === 0 && cycles.length === 0 && !unresolved.some(({ span }) => contains(estimate.span, span));
    own.push(...clauseChecks.flatMap((check) => check(estimate, model)));
    const { question, findings: faults = [] } = isAskable ? setAgainstGraph(model, dag, estimate) : {};
    if (question) questions.push(question);
    if (question?.valid) own.push(...imagesMustNotBeModelled(question, model));
    if (question && equationsAreSound && !own.some(isError) && !hasTime(model))
      own.push(...treatmentsMustBePossible(model, equations.possible, question));
    own.push(...faults, ...estimatorOptionsMustFit(estimate));
    const hasErrors = own.some(isError);
    const fitting = estimatorsMustFit(
      estimate,
      needOf(estimate, model, question?.valid ? question.identification.strategy : undefined),
    );
    const isRefused = faults.some(({ code }) => code === 'estimator-mismatch');
    own.push(
      ...fitting.filter((finding) =>
        isError(finding) ? !isRefused || finding.code !== 'estimator-mismatch' : !hasErrors,
      ),
    );
    // A lost edge can hide an error, but can cause a warning.
    findings.push(
      ...own
        .filter((finding) => isError(finding) || !edgesMayBeLost)
        .map((finding) => ({ ...finding, estimate: estimate.name.value })),
    );
  }
  return { model, findings: inSourceOrder(withAcceptances(model, findings)), estimates, questions };
}
