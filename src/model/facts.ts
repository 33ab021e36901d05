import type { Literal } from './model.js';

export interface VariableFacts {
  summary: string;
  levels: Literal[];
}

/** What the editor knows of a model's data, for hovers and completion. */
export interface DataFacts {
  columns: string[];
  rows: number;
  variables: Map<string, VariableFacts>;
}
