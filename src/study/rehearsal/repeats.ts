// One data set and every estimator on it; and the scores of many.
import type { EstimatorChoice } from '../../model/model.js';
import type { Rehearsal } from '../../questions/common/rehearsal-result.js';
import { deriveSeed } from '../../stats/seeds.js';
import { mean, variance } from '../../stats/vector.js';
import { during, type TaskKind } from '../../tasks/context.js';
import { refit, unlessRefused, type Refit } from '../refit.js';
import { drawFrom, type DataGenerator } from './generators.js';

const mostErrors = 200;

/** Gives each estimator's answer, or why it has none. */
export const repeatTask: TaskKind<{ generator: DataGenerator; choices: EstimatorChoice[] }, (Refit | string)[]> = {
  name: 'repeat',
  noun: 'repeat',
  isKept: true,
  prepare:
    ({ generator, choices }) =>
    async (index, whole) => {
      const context = { ...whole, seed: deriveSeed(whole.seed, 'repeat', index) };
      const drawn = await unlessRefused(() => drawFrom(generator, during(context, 0, 0)));
      if (typeof drawn === 'string') return choices.map(() => drawn);
      const answers: (Refit | string)[] = [];
      for (const [k, choice] of choices.entries()) {
        const part = during(context, k / choices.length, (k + 1) / choices.length);
        const own = await unlessRefused(() => refit(drawn, drawn.cohort, choice, part, drawn.truth));
        answers.push(typeof own === 'string' ? own : { ...own, truth: own.truth ?? drawn.trueValue });
      }
      return answers;
    },
};

type Scores = Pick<
  Rehearsal,
  'truth' | 'repeats' | 'errors' | `${'bias' | 'rmse' | 'coverage' | 'seconds'}${'' | 'Error'}`
>;

const errorOf = (values: number[]): number => Math.sqrt(variance(values) / values.length);

/** The errors are those of Morris, White and Crowther (2019). `truthError` is that of a truth which all repeats share. */
export function scoresOf(answers: (Refit & { truth: number })[], truthError = 0): Scores {
  const errors = answers.map(({ value, truth }) => value - truth);
  const squares = errors.map((error) => error * error);
  const rmse = Math.sqrt(mean(squares));
  const covered = answers.flatMap(({ interval, truth }) =>
    interval ? Number(interval[0] <= truth && truth <= interval[1]) : [],
  );
  const coverage = covered.length > 0 ? mean(covered) : null;
  const seconds = answers.map((own) => own.seconds);
  return {
    truth: mean(answers.map(({ truth }) => truth)),
    repeats: answers.length,
    bias: mean(errors),
    biasError: Math.hypot(errorOf(errors), truthError),
    rmse,
    rmseError: errorOf(squares) / (2 * rmse) || 0,
    coverage,
    // All or none covering is given the error of one repeat that went the other way.
    coverageError:
      coverage === null ? null : Math.sqrt((coverage * (1 - coverage)) / covered.length) || 1 / covered.length,
    seconds: mean(seconds),
    secondsError: errorOf(seconds),
    errors: errors.slice(0, mostErrors),
  };
}
