import type { Analysis, Path } from './analysis.js';
import { variablesIn } from './expression.js';
import type { Edge, Role } from './model.js';

export interface EstimateView {
  name: string;
  treatment: string;
  outcome: string;
  adjust: string[];
  /** The variables that `where` selects on. */
  selected: string[];
  openPaths: Path[];
  identified: boolean;
  /** Whether the adjustment set is valid. */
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
      treatment: estimate.treatment.value,
      outcome: estimate.outcome.value,
      adjust: identification.adjust,
      selected: estimate.where ? variablesIn(estimate.where.value) : [],
      openPaths,
      identified: identification.identified,
      valid,
    })),
  };
}
