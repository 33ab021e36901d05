import type { Literal } from './model.js';

export interface VariableFacts {
  summary: string;
  levels: Literal[];
}

/** What the editor knows of a model's data, for hovers and completion. */
export interface DataFacts {
  columns: string[];
  /** Those that no variable or option reads. */
  unread: string[];
  rows: number;
  /** The file as it was written, and its SHA-256. */
  file: string;
  sha256: string;
  /** How the file was read. */
  how: string[];
  variables: Map<string, VariableFacts>;
}
