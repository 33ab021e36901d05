import type { Expression } from './expression.js';
import type { Located, Span } from './source.js';

export const variableTypes = ['real', 'count', 'binary', 'category'] as const;
export type VariableType = (typeof variableTypes)[number];

export const roles = ['variable', 'latent', 'treatment', 'outcome'] as const;
export type Role = (typeof roles)[number];

export const estimands = ['ate', 'att', 'atc', 'ato'] as const;
export type Estimand = (typeof estimands)[number];

export const estimandDescriptions: Record<Estimand, string> = {
  ate: 'the average effect in everyone',
  att: 'the average effect in the treated',
  atc: 'the average effect in the controls',
  ato: 'the average effect in the overlap population',
};

/** The columns that a `from` names. */
export type Binding = { span: Span } & (
  | { kind: 'column'; column: string }
  | { kind: 'run'; first: string; last: string }
  | { kind: 'pattern'; pattern: string }
);

export interface Variable {
  name: string;
  span: Span;
  role: Role;
  /** Absent when it is left to the data. */
  type?: VariableType;
  /** Absent when the column has the variable's own name. */
  binding?: Binding;
  documentation?: string;
}

export interface Edge {
  from: string;
  to: string;
  /** `cause` is `->`; `hidden` is `<->`, an unmeasured cause of both ends. */
  kind: 'cause' | 'hidden';
  span: Span;
}

export type Literal = number | string | boolean;

export interface Option {
  name: Located<string>;
  value: Located<Literal>;
}

export interface DataSource {
  path: Located<string>;
  options: Option[];
  span: Span;
}

export interface Factor {
  variable: Located<string>;
  power: number;
}

/** A product of powers, such as `age^2` or `age * sex`. */
export interface Term {
  factors: Factor[];
  span: Span;
}

export interface Contrast {
  treated: Located<Literal>;
  control: Located<Literal>;
}

export interface EstimatorChoice {
  name: Located<string>;
  options: Option[];
  span: Span;
}

export interface Estimate {
  name: Located<string>;
  estimand: Located<Estimand>;
  treatment: Located<string>;
  outcome: Located<string>;
  /** A clause's span runs from its keyword to its last word. */
  adjust?: Located<Term[]>;
  compare?: Located<Contrast>;
  where?: Located<Expression>;
  using?: Located<EstimatorChoice[]>;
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
  edges: Edge[];
  estimates: Estimate[];
  /** Every use of a variable's name outside its declaration, resolved or not. */
  mentions: Located<string>[];
}
