// What a model is started from: a table's columns, and the roles that the user gives them.

export interface ColumnSummary {
  name: string;
  summary: string;
  /** `codes` are a few whole numbers, which may be a category's or a quantity. */
  kind: 'binary' | 'category' | 'codes' | 'number' | 'identifier' | 'unusable';
  /** Those of a category or of codes, the commonest first; or the two of a binary column, in order. */
  levels: (number | string | boolean)[];
  /** Whether its two levels say by themselves which is the treatment. */
  isTruthValued?: boolean;
}

/** By the names of columns. */
export interface ColumnRoles {
  treatment: string;
  outcome: string;
  confounders?: string[];
  /** Columns of numbers that are codes, and those that are known not to be. */
  categories?: string[];
  quantities?: string[];
  /** The treatment's level that the others are compared with. By default it is the first of two, or the commonest of more. */
  control?: string;
}
