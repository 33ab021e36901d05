// How the results of one kind of question are put into words, tables and figures. It all runs in a browser too.
import type { Canvas } from '../figures/canvas.js';
import type { Figure } from '../figures/plot.js';
import type { CommonResult } from './common/result.js';

/** A number of a result, by its name in a CSV file. */
export type Quantity = [
  name: string,
  Pick<CommonResult, 'value' | 'se'> & Partial<Pick<CommonResult, 'interval' | 'truth'>>,
];

/** How a design that is more than a set of covariates is described. */
export interface DesignWording {
  /** Follows the count of rows: `of 40 units`. */
  rows: string;
  /** Follows "Adjusted for". */
  adjustment: string;
  /** Follows "it was identified by", in the methods paragraph. */
  identification: string;
}

/** A table with a heading of its own. Its first row has the headings of its columns. */
export interface NamedTable {
  title: string;
  /** Of its file. */
  name: string;
  rows: string[][];
  caption?: string;
  csv: () => string;
}

export interface QuestionView<Own extends CommonResult = CommonResult> {
  /** By its fields, since a result does not name its kind. */
  owns(result: CommonResult): boolean;
  heading(result: Own): string;
  sentence(result: Own): string;
  /** A few words for the code lens, where the bare value would be taken for an effect. */
  brief?(result: Own): string;
  /** One estimate's results, under a row of headings. */
  table(results: Own[]): string[][];
  /** Every number that is exported. */
  quantities(result: Own): Quantity[];
  /** Those that are the answer. */
  figures(canvas: Canvas, results: Own[]): Figure[];
  /** Those of single rows. */
  furtherFigures?(canvas: Canvas, results: Own[]): Figure[];
  /** Those of overlap and balance. */
  diagnosticFigures?(canvas: Canvas, results: Own[]): Figure[];
  /** Whether `value` is the answer, so that its true value is worth stating beside it. */
  isOneNumber?(result: Own): boolean;
  /** What estimators and runs are compared by, where that is not the result's own value. */
  answers?(result: Own): CommonResult[];
  /** The size against which answers without a standard error are compared. */
  scale?(result: Own): number;
  /** Those that describe the rows. */
  tables?(results: Own[]): NamedTable[];
  notes?(result: Own): string[];
  design?(result: Own): DesignWording;
}
