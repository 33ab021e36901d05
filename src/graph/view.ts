import type { Analysis, BlockedPath, Path, Strategy } from '../model/analysis.js';
import { declarationOptionsOf } from '../model/declaration-options.js';
import { variablesIn } from '../model/expression.js';
import { valuesOf, type Edge, type Model, type Position, type Role } from '../model/model.js';
import { lagged, unroll } from '../model/time.js';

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
  by: string[];
  /** Whether each treatment is also adjusted for the earlier treatments and outcomes. */
  hasHistory: boolean;
  openPaths: Path[];
  blockedPaths: BlockedPath[];
  identified: boolean;
  /** Whether the strategy works with these sets. */
  valid: boolean;
}

/** Over time, a `variable` has a node at each `step`, which is `lag` before the last. A static one has the step 0. */
export interface NodeView {
  name: string;
  role: Role;
  label?: string;
  documentation?: string;
  position?: Position;
  variable?: string;
  step?: number;
  lag?: number;
}

/** What would identify one estimate. */
export interface Choices {
  estimate: string;
  /** The valid set of least variance, if any set is valid. */
  precise?: string[];
  minimal: string[][];
  instruments: { instrument: string; adjust: string[] }[];
}

/** What a picture of a model needs, as plain data. */
export interface GraphView {
  title?: string;
  nodes: NodeView[];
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
    nodes: nodes.map(({ name, lag, variable }) => {
      const { label } = declarationOptionsOf(variable);
      return {
        name,
        role: variable.role,
        label: label ? lagged(label, lag) : undefined,
        documentation: variable.documentation,
        position: model.places.get(name)?.position.value,
        ...(steps > 1 && { variable: variable.name, step: variable.isStatic ? 0 : steps - lag, lag }),
      };
    }),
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
      by: valuesOf(estimate.by?.value),
      hasHistory: estimate.estimand.value === 'trajectory',
      openPaths,
      blockedPaths,
      identified: identification.identified,
      valid,
    })),
  };
}
