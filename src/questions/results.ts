// The result of any kind of question.
import type { ArmsFields } from './arms/result.js';
import type { CommonResult } from './common/result.js';
import type { DosesFields } from './doses/result.js';
import type { ImagesFields } from './images/result.js';
import type { InterventionsFields } from './interventions/result.js';
import type { PoliciesFields } from './policies/result.js';
import type { TimeFields } from './time/result.js';

export type Fields = ArmsFields | PoliciesFields | DosesFields | InterventionsFields | ImagesFields | TimeFields;

/** One estimator's answer to one estimate, as `run --json` prints it. */
export type Result = CommonResult & Fields;

/** As it is stored, before it knows its folder. */
export type UnplacedResult = Omit<CommonResult, 'run'> & Fields;

type AllOf<Union> = (Union extends unknown ? (member: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;

/** The same, as the library exports it: every kind's fields are optional, so that a program can read one without narrowing. */
export interface FlatResult extends CommonResult, Partial<Omit<AllOf<Fields>, keyof CommonResult>> {}
