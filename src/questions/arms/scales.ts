// The arms' means, and their contrast on each scale that suits the outcome.
import { recordedArms, type Sample } from '../../data/sample.js';
import { InputError } from '../../model/finding.js';
import type { Scale } from '../../model/model.js';
import { hasFewEvents, reported, scoreInterval, type Range } from '../../stats/inference/contrasts.js';
import type { Measure, Reported } from '../../stats/inference/measures.js';
import { pooledMeasure } from '../../stats/inference/pooling.js';
import { logRatioOf, reportedRatio, type Ratio } from '../../stats/inference/ratios.js';
import { rounded } from '../../wording/phrases.js';
import type { ArmMean, Compared } from '../common/result.js';

export interface Scaling {
  scale: Scale;
  /** The ratios that are given beside it. */
  ratios: Ratio[];
  /** The values that the outcome can have. */
  bounds: Range;
}

/** `isCount` is whether the outcome is declared as one. */
export function scalingOf(scale: Scale, { outcomeType }: Sample, isCount: boolean, bounds: Range): Scaling {
  const ratios: Ratio[] = outcomeType === 'binary' ? ['ratio', 'odds'] : isCount || scale === 'ratio' ? ['ratio'] : [];
  return { scale, ratios, bounds };
}

/** Why these rows give no such ratio, if they do not. A model may put a small risk on an arm that has no event. */
function obstacleTo(ratio: Ratio, sample: Sample, fits: Measure[]): string | undefined {
  const arms = recordedArms(sample);
  for (const [arm, name] of ['control', 'treated'].entries()) {
    const lacks = (value: number): boolean => !arms.some((own, row) => own === arm && sample.outcome[row] !== value);
    if (lacks(0)) return `The ${name} arm has no ${sample.outcomeType === 'binary' ? 'event' : 'outcome above 0'}`;
    if (ratio === 'odds' && lacks(1)) return `Every row of the ${name} arm has the event`;
  }
  const odd = fits.find((fit) => !logRatioOf(fit, ratio));
  return odd && `The arms' means come to ${(odd.means ?? []).map(({ value }) => rounded(value, 3)).join(' and ')}`;
}

/** Each fit on the scale on which estimates are pooled and tested: for a ratio, its logarithm. */
export function onScale(fits: Measure[], scale: Scale, sample: Sample): Measure[] {
  if (scale === 'difference') return fits;
  const obstacle = obstacleTo(scale, sample, fits);
  if (obstacle !== undefined)
    throw new InputError('estimator-mismatch', `${obstacle}, so there is no ratio. Use scale difference.`);
  return fits.flatMap((fit) => logRatioOf(fit, scale) ?? []);
}

function armsOf({ means, risks }: Measure, sample: Sample, bounds: Range): Compared['arms'] {
  const [control, treated] = (means ?? []).map((mean, arm): ArmMean => {
    // A logistic model puts the risk of an arm with no event just off 0.
    const own = reported(risks && mean.value < 1e-9 ? { ...mean, value: 0 } : mean, bounds);
    const risk = risks?.[arm];
    return {
      ...own,
      ...(risk && hasFewEvents([risk]) && { se: risk.se, interval: scoreInterval(risk) }),
      rows: mean.rows ?? sample.treated.filter((level) => level === arm).length,
    };
  });
  return means && { treated, control };
}

function uncorrectedOf(fit: Measure, scale: Scale): Pick<Compared, 'uncorrectedSe'> {
  const { se, means = [], uncorrected } = fit;
  if (!se || !uncorrected || Math.abs(uncorrected.se / se - 1) < 1e-9) return {};
  const plain = {
    value: fit.value,
    se: uncorrected.se,
    means: means.map(({ value }, arm) => ({ value, se: uncorrected.ofMeans[arm] })),
  };
  return { uncorrectedSe: (scale === 'difference' ? plain : logRatioOf(plain, scale))?.se ?? undefined };
}

/** `fits` are differences, one for each imputation. Its own value is that on the scale which was asked for. */
export function compared(
  fits: Measure[],
  sample: Sample,
  { scale, ratios, bounds }: Scaling,
  completeDf: number,
): Reported & Compared {
  const pooled = pooledMeasure(fits, completeDf);
  const width = bounds[1] - bounds[0];
  const contrasts: Required<Compared>['contrasts'] = { difference: reported(pooled, [-width, width]) };
  for (const ratio of ratios)
    if (ratio === scale || obstacleTo(ratio, sample, fits) === undefined)
      contrasts[ratio] = reportedRatio(pooledMeasure(onScale(fits, ratio, sample), completeDf), pooled, ratio);
  return {
    ...(contrasts[scale] ?? contrasts.difference),
    ...(fits.length === 1 && uncorrectedOf(fits[0], scale)),
    ...(pooled.means && { arms: armsOf(pooled, sample, bounds) }),
    ...(ratios.length > 0 && { contrasts }),
  };
}

/** The true contrast, from the true difference and the control's true mean. Its error is the difference's, on that scale. */
export function truthOn(scale: Scale, effect: { value: number; error: number }, control: number): typeof effect {
  if (scale === 'difference') return effect;
  const means = [control, control + effect.value].map((value, arm) => ({ value, se: arm * effect.error }));
  const { value = NaN, se } = logRatioOf({ value: effect.value, se: effect.error, means }, scale) ?? {};
  return { value: Math.exp(value), error: Math.exp(value) * (se ?? 0) };
}
