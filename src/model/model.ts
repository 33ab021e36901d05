import type { Expression, Literal } from './expression.js';
import type { Located, Span } from './source.js';

export const variableTypes = ['real', 'count', 'binary', 'category'] as const;
export type VariableType = (typeof variableTypes)[number];

export const roles = ['variable', 'latent', 'treatment', 'outcome', 'dose'] as const;
export type Role = (typeof roles)[number];

/** The estimands that are one average, each over its own population. */
export const averages = ['ate', 'att', 'atc', 'ato'] as const;
export type Average = (typeof averages)[number];

export const estimands = [
  ...averages,
  'cate',
  'policy',
  'curve',
  'distribution',
  'counterfactual',
  'trajectory',
] as const;
export type Estimand = (typeof estimands)[number];

export const scales = ['difference', 'ratio', 'odds'] as const;
export type Scale = (typeof scales)[number];

export const preferences = ['higher', 'lower'] as const;
export type Preference = (typeof preferences)[number];

/** Whether an estimand sets its treatments to the values of `at`, and compares nothing. */
export function setsValues(estimand: Estimand): boolean {
  return estimand === 'distribution' || estimand === 'counterfactual';
}

/** The population over which an estimand is averaged. */
export function averageOf(estimand: Estimand): Average {
  return averages.find((average) => average === estimand) ?? 'ate';
}

/** The columns that a `from` names. */
export type Binding = { span: Span } & (
  | { kind: 'column'; column: string }
  | { kind: 'run'; first: string; last: string }
  | { kind: 'pattern'; pattern: string }
  /** Its names are those of columns. */
  | { kind: 'computed'; expression: Expression }
);

/** Whether a variable is one value in each row. */
export function isSingle(variable?: Pick<Variable, 'binding'>): boolean {
  return ['column', 'computed'].includes(variable?.binding?.kind ?? 'column');
}

export interface ImageSize {
  height: number;
  width: number;
}

export interface Variable {
  name: string;
  span: Span;
  role: Role;
  /** Absent when it is left to the data. */
  type?: VariableType;
  /** In place of a type. */
  image?: ImageSize;
  /** The bounds that `in` gives. */
  range?: Located<[number, number]>;
  /** For a dose: the treatment that it is the dose of. */
  doseOf?: Located<string>;
  /** Absent when the column has the variable's own name. */
  binding?: Binding;
  /** In longitudinal data: the same at every step of a unit. */
  isStatic?: boolean;
  /** Those in brackets at the end of its declaration; absent when there are none. */
  options?: Option[];
  documentation?: string;
}

/** Where the parts of a declaration are, for the fixes that change it. */
export interface Declaration {
  span: Span;
  role: Span;
  names: Span[];
  type?: Span;
  /** Where a `from` would go. */
  beforeBinding: number;
  /** Around its options. */
  brackets?: Span;
}

export interface Equation {
  target: Located<string>;
  expression: Expression;
  /** The type of what it gives, once it has been checked. */
  type?: VariableType;
  /** Its values, when they are few. */
  levels?: (number | string)[];
  span: Span;
}

export interface Edge {
  from: string;
  to: string;
  /** `cause` is `->`; `hidden` is `<->`, an unmeasured cause of both ends. */
  kind: 'cause' | 'hidden';
  /** Whether it is a statement of its own. */
  isAlone?: boolean;
  span: Span;
}

/** An edge whose `from` is this many steps before its `to`. */
export interface LaggedEdge extends Edge {
  lag: number;
}

/** Across and down, in any unit. */
export type Position = [x: number, y: number];

export interface Place {
  position: Located<Position>;
  span: Span;
}

export type { Literal };

export interface Option {
  name: Located<string>;
  value: Located<Literal>;
}

export interface DataSource {
  /** The path as it is written or, for simulated data, that word. */
  path: Located<string>;
  isSimulated: boolean;
  options: Option[];
  span: Span;
}

export const transforms = ['log', 'sqrt', 'exp', 'abs', 'spline'] as const;
export type Transform = (typeof transforms)[number];

export interface Factor {
  variable: Located<string>;
  power: number;
  lag?: number;
  transform?: Transform;
  knots?: number;
  /** Whether its term was written as a product with the treatment, which is itself no factor of it. */
  modifiesEffect?: boolean;
}

/** A product of powers, such as `age^2` or `age * sex`. */
export interface Term {
  factors: Factor[];
  span: Span;
}

/** A level for each treatment, or one level for them all. */
export interface Contrast {
  treated: Located<Literal>[];
  control: Located<Literal>[];
}

/** A warning that the user has seen and answered. */
export interface Acceptance {
  code: Located<string>;
  reason: Located<string>;
  span: Span;
}

/** A value for each treatment at each step. A list that ends early holds its last value. */
export interface Plan {
  name: Located<string>;
  settings: { treatment: Located<string>; values: Located<Literal>[] }[];
  span: Span;
}

export interface EstimatorChoice {
  name: Located<string>;
  options: Option[];
  span: Span;
}

export interface Estimate {
  name: Located<string>;
  estimand: Located<Estimand>;
  treatments: Located<string>[];
  outcome: Located<string>;
  /** A trajectory may have more. */
  otherOutcomes: Located<string>[];
  /** A clause's span runs from its keyword to its last word. */
  adjust?: Located<Term[]>;
  through?: Located<Located<string>[]>;
  instrument?: Located<Located<string>[]>;
  at?: Located<Located<Literal>[]>;
  by?: Located<Located<string>[]>;
  scale?: Located<Scale>;
  /** Of treating one row, in the outcome's units. */
  cost?: Located<number>;
  prefer?: Located<Preference>;
  accepted: Acceptance[];
  plans: Plan[];
  horizon?: Located<number>;
  after?: Located<number>;
  unit?: Located<Literal>;
  compare?: Located<Contrast>;
  where?: Located<Expression>;
  using?: Located<EstimatorChoice[]>;
  /** They are written as estimators are. */
  checks?: Located<EstimatorChoice[]>;
  seed?: Located<number>;
  /** From the estimand to the outcome: `ate of quit on gain`. */
  questionSpan: Span;
  span: Span;
}

/** All that could be understood of one file. */
export interface Model {
  text: string;
  title?: string;
  data?: DataSource;
  variables: Map<string, Variable>;
  declarations: Declaration[];
  /** Those written, and those that equations and `of` imply, within one time step. */
  edges: Edge[];
  laggedEdges: LaggedEdge[];
  equations: Map<string, Equation>;
  estimates: Estimate[];
  /** By the name of the node, which over time may have a lag. They bear on no result. */
  places: Map<string, Place>;
  /** Every use of a variable's name outside its declaration, resolved or not. */
  mentions: Located<string>[];
}

export function valuesOf<Value>(items: readonly Located<Value>[] = []): Value[] {
  return items.map(({ value }) => value);
}

/** The level that one side of a contrast gives to the treatment at this position. */
export function levelAt(side: Located<Literal>[], position: number): Located<Literal> {
  return side.at(position) ?? side[0];
}

/** The treatment that the text marks as continuous: a declared dose, or the last one of a curve. */
export function doseOf({ estimand, treatments }: Estimate, { variables }: Model): Located<string> | undefined {
  if (estimand.value === 'trajectory') return undefined;
  const declared = treatments.find(({ value }) => variables.get(value)?.role === 'dose');
  return declared ?? (estimand.value === 'curve' ? treatments.at(-1) : undefined);
}

export function choicesOf({ using, name }: Estimate): EstimatorChoice[] {
  return using?.value ?? [{ name: { value: 'auto', span: name.span }, options: [], span: name.span }];
}
