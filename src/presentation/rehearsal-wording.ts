import type { Rehearsal } from '../questions/common/rehearsal-result.js';
import { counted, listOf, percent, rounded } from '../wording/phrases.js';

const bases: Record<Rehearsal['basis'], string> = {
  equations: "drawn from the model's equations",
  fitted: 'simulated from a fit to the data',
  resampling: 'resampled from the data',
};

export function describeRehearsal([{ repeats, failures, rows, basis, truth }]: Rehearsal[]): string {
  const known = basis === 'resampling' ? '' : ` The true value is ${rounded(truth)}.`;
  return `${counted(repeats + failures, 'data set')} of ${counted(rows, 'row')}, ${bases[basis]}.${known} After ± comes the Monte Carlo error.`;
}

/** The headings first. */
export function rehearsalRows(all: Rehearsal[]): string[][] {
  const finest = Math.min(...all.map(({ biasError, rmse }) => biasError || rmse || 1));
  const decimals = Math.max(0, 1 - Math.floor(Math.log10(finest)));
  const show = (...values: number[]): string =>
    values
      .map((value) => (decimals > 8 || Math.abs(value) >= 1e12 ? rounded(value, 3) : value.toFixed(decimals)))
      .join(' ± ');
  return [
    ['Estimator', 'Bias', 'RMSE', 'Coverage', 'Seconds'],
    ...all.map((own) => [
      own.label,
      show(own.bias, own.biasError),
      show(own.rmse, own.rmseError),
      own.coverage === null ? 'none' : `${percent(own.coverage)} ± ${(100 * (own.coverageError ?? 0)).toFixed(1)}`,
      rounded(own.seconds, 2),
    ]),
  ];
}

/** The Monte Carlo errors on each side of a mean, in the plot. */
export const errorsInBar = 2;

/** What a reader should take from the table. */
export function lessonsOf(all: Rehearsal[]): string[] {
  const isResampled = all[0].basis === 'resampling';
  const [best, ...others] = all.toSorted((a, b) => a.rmse - b.rmse);
  const rivals = others.filter(({ rmse, rmseError }) => rmse - best.rmse < 2 * Math.hypot(rmseError, best.rmseError));
  const ranking = `${best.label} ${isResampled ? 'varies least' : 'has the least error'}${rivals.length > 0 ? `, but these repeats cannot tell it from ${rivals.map(({ label }) => label).join(' or ')}` : ''}.`;
  const named = (isSo: (own: Rehearsal) => boolean): string => listOf(all.filter(isSo).map(({ label }) => label));
  // The plot's bar through a mean misses zero in just these, and the sentence accounts for each.
  const isOff = ({ bias, biasError }: Rehearsal): boolean => Math.abs(bias) > errorsInBar * biasError;
  const isClear = ({ bias, biasError, rmse }: Rehearsal): boolean => Math.abs(bias) > Math.max(3 * biasError, rmse / 4);
  const [biased, slight] = [named(isClear), named((own) => isOff(own) && !isClear(own))];
  const narrow = named(
    ({ coverage, repeats }) => coverage !== null && coverage < 0.95 - 3 * Math.sqrt((0.95 * 0.05) / repeats),
  );
  return [
    ...(others.length > 0 ? [ranking] : []),
    ...(biased ? [`In this simulation there is bias in ${biased}.`] : []),
    ...(slight ? [`The mean error of ${slight} is a little off zero: a small bias, or chance.`] : []),
    ...(biased || slight || isResampled ? [] : ['No bias shows in this simulation.']),
    ...(isResampled ? ['Resampling cannot show whether an answer is right.'] : []),
    ...(narrow ? [`The 95% intervals of ${narrow} miss too often.`] : []),
  ];
}
