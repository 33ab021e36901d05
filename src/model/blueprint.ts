import type { Formula } from './formula.js';

/** How one variable is modelled at each time step. */
export interface StepModel {
  name: string;
  /** Within a step, covariates come `before` the treatments or `after` one of them. A clock is the time itself. */
  role: 'static' | 'clock' | 'before' | 'treatment' | 'after';
  causes: { name: string; lag: number }[];
  /** Whether a hidden variable ties it to the past beyond those. */
  hasMemory: boolean;
  /** Whether a later value is modelled from it, so that a row is no use without it. Only an outcome may not. */
  isHistory: boolean;
  /** Whether it bears on an outcome, other than through the treatments. */
  affectsOutcome: boolean;
  /** Whether it causes a treatment, or stands in for a hidden cause of one. */
  affectsTreatment: boolean;
}

/** What the graph tells an estimator that models more than a treatment, an outcome and an adjustment set. */
export interface Blueprint {
  /** The identified formula, for the selected rows. */
  formula?: Formula;
  /** The nodes to generate in order, each with its causes. */
  byParents?: { node: string; causes: string[] }[];
  byBackdoors?: { node: string; causes: string[] }[];
  /** The observed children that stand in for a latent mediator. */
  proxies?: { names: string[]; followCovariates: boolean };
  /** The observed variables that are modelled beside the treatments, under a latent category. */
  otherCauses?: string[];
  /** For a trajectory: its variables, in their order within a step. */
  steps?: StepModel[];
  /** The same, for data in which an outcome that causes nothing is mostly empty. */
  sparseSteps?: StepModel[];
}

function namesIn(formula: Formula): string[] {
  return formula.flatMap((piece) => {
    if (piece.kind === 'probability') return [...piece.of, ...piece.given];
    return namesIn(piece.kind === 'sum' ? piece.body : [...piece.top, ...piece.bottom]);
  });
}

export function variablesInBlueprint(blueprint: Blueprint): string[] {
  const { formula = [], byParents = [], byBackdoors = [], proxies, otherCauses = [], steps = [] } = blueprint;
  const generated = [...byParents, ...byBackdoors].flatMap(({ node, causes }) => [...causes, node]);
  return [
    ...new Set([
      ...namesIn(formula),
      ...generated,
      ...(proxies?.names ?? []),
      ...otherCauses,
      ...steps.map(({ name }) => name),
    ]),
  ];
}
