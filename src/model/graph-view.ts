import type { Analysis, Path, Strategy } from './analysis.js';
import { variablesIn } from './expression.js';
import { valuesOf, type Edge, type Role } from './model.js';

export interface EstimateView {
  name: string;
  treatments: string[];
  outcome: string;
  strategy: Strategy;
  adjust: string[];
  through: string[];
  instruments: string[];
  /** The variables that `where` selects on. */
  selected: string[];
  openPaths: Path[];
  identified: boolean;
  /** Whether the strategy works with these sets. */
  valid: boolean;
}

/** What a picture of a model needs, as plain data. */
export interface GraphView {
  title?: string;
  nodes: { name: string; role: Role; documentation?: string }[];
  edges: Omit<Edge, 'span'>[];
  estimates: EstimateView[];
}

/** The same for an edge however often, and for a `<->` whichever way round, it is written. */
export function edgeKey({ from, to, kind }: Omit<Edge, 'span'>): string {
  return (kind === 'hidden' && to < from ? [kind, to, from] : [kind, from, to]).join('\n');
}

export function graphViewOf({ model, questions }: Analysis): GraphView {
  return {
    title: model.title,
    nodes: [...model.variables.values()].map(({ name, role, documentation }) => ({ name, role, documentation })),
    edges: model.edges.map(({ from, to, kind }) => ({ from, to, kind })),
    estimates: questions.map(({ estimate, identification, openPaths, valid }) => ({
      name: estimate.name.value,
      treatments: valuesOf(estimate.treatments),
      outcome: estimate.outcome.value,
      strategy: identification.strategy,
      adjust: identification.adjust,
      through: identification.through,
      instruments: identification.instruments,
      selected: estimate.where ? variablesIn(estimate.where.value) : [],
      openPaths,
      identified: identification.identified,
      valid,
    })),
  };
}
