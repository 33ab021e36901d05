import type { Dag, Node } from '../../src/graph/dag.js';
import { namePath } from '../../src/graph/paths.js';
import { findRoute, formulaOf, identifies, type Route } from '../../src/graph/strategies.js';
import type { Question } from '../../src/model/analysis.js';
import { isError, type Finding } from '../../src/model/finding.js';
import { renamed, writeFormula, type EffectFormula } from '../../src/model/formula.js';
import { valuesOf, type Estimate, type Model } from '../../src/model/model.js';
import {
  adjustmentMustBlockBackdoors,
  adjustmentMustNotOpenColliders,
  openPathsOf,
  setMustBeObserved,
  setMustNotHoldEffects,
  setShouldNotHoldInstruments,
  treatmentShouldReachOutcome,
} from './backdoors.js';
import { graphContextOf, type GraphContext } from './context.js';
import { effectMustBeIdentified, instrumentShouldBeUnderstood, sequentialConfounding } from './identifiability.js';
import { describeRoute, fixToRoute, frontDoorMustHold, instrumentsMustHold, type Checked } from './routes.js';
import { repairsOf } from './set-repairs.js';

const listedSets = 20;

/** Sets one estimate against the graph. */
export function identify(model: Model, graph: Dag, estimate: Estimate): { question: Question; findings: Finding[] } {
  const context = graphContextOf(model, graph, estimate);
  const { dag, adjustment, written, best } = context;
  const first = findRoute(context, best);
  const { route, findings, openPaths } = checkAskedRoute(context, first);
  const isValid = route.strategy !== 'none' && !findings.some(isError);
  if (first.strategy === 'none' && !isValid)
    findings.push(...effectMustBeIdentified(context, openPaths, findings.length > 0));
  if (route.strategy === 'instrument' && isValid)
    findings.push(...instrumentShouldBeUnderstood(context, route, identifies(first)));
  findings.push(...treatmentShouldReachOutcome(context));

  const formula = effectFormula(context, isValid && identifies(route) ? route : first);
  const asked = estimate.adjust ? Array.from(written.keys(), (node) => dag.names[node]) : dag.namesOf(route.covariates);
  // Subgroups are conditioned on through the models, so their variables join the set.
  const adjust = [...new Set([...asked, ...valuesOf(estimate.by?.value)])];
  const implied = estimate.adjust ? adjust.slice(asked.length) : adjust;
  const question: Question = {
    estimate,
    identification: {
      name: estimate.name.value,
      identified: identifies(first),
      strategy: route.strategy,
      adjust,
      through: route.strategy === 'front-door' ? dag.namesOf(route.mediators) : [],
      instruments: route.strategy === 'instrument' ? dag.namesOf(route.instruments) : [],
      minimalSets: best ? adjustment.minimalSets(listedSets).map((set) => dag.namesOf(set)) : [],
      formula: formula ? writeFormula(formula) : null,
    },
    valid: isValid,
    formula,
    terms: [
      ...(estimate.adjust?.value.map((term) => term.factors) ?? []),
      ...implied.map((name) => [{ variable: { value: name, span: estimate.questionSpan }, power: 1 }]),
    ],
    openPaths: openPaths.map((path) => namePath(dag, path)),
  };
  return { question, findings };
}

/** The route that the clauses ask for, or else the first that works. */
function checkAskedRoute(context: GraphContext, first: Route): Checked {
  const { through, instrument, adjust } = context.estimate;
  if (through) return frontDoorMustHold(context, through, first);
  if (instrument) return instrumentsMustHold(context, instrument, first);
  return adjust || first.strategy === 'none'
    ? adjustmentMustBeValid(context, first)
    : { route: first, findings: [], openPaths: [] };
}

function adjustmentMustBeValid(context: GraphContext, first: Route): Checked {
  const { adjustment, written, estimate, best } = context;
  const route: Route = estimate.adjust ? { strategy: 'backdoor', covariates: new Set(written.keys()) } : first;
  if (estimate.adjust && adjustment.isValid(route.covariates))
    return { route, findings: setShouldNotHoldInstruments(context), openPaths: [] };

  const openPaths = openPathsOf(context);
  const fixes = best ? repairsOf(context) : fixToRoute(context, first);
  const other = first.strategy === 'none' ? '' : ` The effect can be estimated ${describeRoute(context, first)}.`;
  const advice = best
    ? `${fixes[0].title}.`
    : `${sequentialConfounding(context)}No other set would close every such path.${other}`;
  const faults = [
    ...setMustBeObserved(context),
    ...setMustNotHoldEffects(context, sequentialConfounding(context)),
    ...adjustmentMustBlockBackdoors(context, openPaths, advice),
    ...adjustmentMustNotOpenColliders(context, openPaths, advice),
  ];
  return { route, findings: faults.map((finding) => ({ ...finding, fixes })), openPaths };
}

function effectFormula(context: GraphContext, route: Route): EffectFormula | undefined {
  const { dag, treatments, outcome, given } = context;
  const value = formulaOf(context, route);
  const nameOf = (node: Node): string => dag.names[node];
  return (
    value && {
      outcome: nameOf(outcome),
      treatments: Array.from(treatments, nameOf),
      given: Array.from(given, nameOf),
      conditions: [...given].filter((node) => dag.kinds[node] === 'selection').map(nameOf),
      value: renamed(value, nameOf),
    }
  );
}
