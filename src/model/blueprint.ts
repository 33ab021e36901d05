import type { Formula } from './formula.js';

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
}

function namesIn(formula: Formula): string[] {
  return formula.flatMap((piece) => {
    if (piece.kind === 'probability') return [...piece.of, ...piece.given];
    return namesIn(piece.kind === 'sum' ? piece.body : [...piece.top, ...piece.bottom]);
  });
}

export function variablesInBlueprint(blueprint: Blueprint): string[] {
  const { formula = [], byParents = [], byBackdoors = [], proxies, otherCauses = [] } = blueprint;
  const generated = [...byParents, ...byBackdoors].flatMap(({ node, causes }) => [...causes, node]);
  return [...new Set([...namesIn(formula), ...generated, ...(proxies?.names ?? []), ...otherCauses])];
}
