import type { Analysis, BlockedPath, Path, Strategy } from '../model/analysis.js';
import { variablesIn } from '../model/expression.js';
import { valuesOf, type Edge, type Model, type Role } from '../model/model.js';
import { unroll } from '../model/time.js';

export const graphFormats = ['svg', 'dot', 'dagitty', 'mermaid', 'tikz'] as const;
export type GraphFormat = (typeof graphFormats)[number];

export interface EstimateView {
  name: string;
  treatments: string[];
  outcome: string;
  otherOutcomes: string[];
  strategy: Strategy;
  adjust: string[];
  through: string[];
  instruments: string[];
  /** The variables that `where` selects on. */
  selected: string[];
  openPaths: Path[];
  blockedPaths: BlockedPath[];
  identified: boolean;
  /** Whether the strategy works with these sets. */
  valid: boolean;
}

/** What a picture of a model needs, as plain data. Over time, a `variable` has a node at each `step`. */
export interface GraphView {
  title?: string;
  nodes: { name: string; role: Role; documentation?: string; variable?: string; step?: number }[];
  edges: Omit<Edge, 'span'>[];
  estimates: EstimateView[];
}

/** The same for an edge however often, and for a `<->` whichever way round, it is written. */
export function edgeKey({ from, to, kind }: Omit<Edge, 'span'>): string {
  return (kind === 'hidden' && to < from ? [kind, to, from] : [kind, from, to]).join('\n');
}

function pictureOf(model: Model): Pick<GraphView, 'nodes' | 'edges'> {
  const steps = model.laggedEdges.length === 0 ? 1 : model.laggedEdges.some(({ lag }) => lag === 3) ? 4 : 3;
  const { nodes, edges } = unroll(model, steps);
  return {
    nodes: nodes.map(({ name, lag, variable }) => ({
      name,
      role: variable.role,
      documentation: variable.documentation,
      ...(steps > 1 && { variable: variable.name, step: variable.isStatic ? 0 : steps - lag }),
    })),
    edges,
  };
}

export function graphViewOf({ model, questions }: Analysis): GraphView {
  return {
    title: model.title,
    ...pictureOf(model),
    estimates: questions.map(({ estimate, identification, openPaths, blockedPaths, valid }) => ({
      name: estimate.name.value,
      treatments: valuesOf(estimate.treatments),
      outcome: estimate.outcome.value,
      otherOutcomes: valuesOf(estimate.otherOutcomes),
      strategy: identification.strategy,
      adjust: identification.adjust,
      through: identification.through,
      instruments: identification.instruments,
      selected: estimate.where ? variablesIn(estimate.where.value) : [],
      openPaths,
      blockedPaths,
      identified: identification.identified,
      valid,
    })),
  };
}
