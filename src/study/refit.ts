// A question answered again, on altered or simulated data.
import { Faults } from '../cohort/faults.js';
import { sourceOf, type Frame } from '../cohort/frame.js';
import { dataOptionsOf } from '../model/data-options.js';
import { InputError } from '../model/finding.js';
import type { EstimatorChoice } from '../model/model.js';
import type { Cohort, Truth } from '../questions/kind-contract.js';
import { kindOfQuestion } from '../questions/kinds.js';
import type { Result } from '../questions/results.js';
import type { RunContext } from '../tasks/context.js';
import { answer } from './answer.js';
import { needIn } from './need.js';

export function cohortOf(frame: Frame): Cohort {
  const source = sourceOf(frame);
  return kindOfQuestion(frame.question, source).gather(frame.question, source);
}

export type Refit = Pick<Result, 'value' | 'se' | 'interval' | 'seconds' | 'truth' | 'trimmed'>;

/** The message of a fault of these data, in place of the work's outcome. */
export async function unlessRefused<Outcome>(work: () => Outcome | Promise<Outcome>): Promise<Outcome | string> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof InputError || error instanceof Faults) return error.message;
    throw error;
  }
}

export async function refit(
  { model, question }: Pick<Frame, 'model' | 'question'>,
  cohort: Cohort,
  choice: EstimatorChoice,
  context: RunContext,
  known?: Truth,
): Promise<Refit> {
  const setting = {
    ...context,
    show: undefined,
    isBrief: true,
    imputations: dataOptionsOf(model.data).imputations ?? 1,
  };
  const { value, se, interval, seconds, truth, trimmed } = (
    await answer(question, needIn(question, model, cohort), cohort, choice, setting, known)
  ).result;
  return { value, se, interval, seconds, truth, trimmed };
}
