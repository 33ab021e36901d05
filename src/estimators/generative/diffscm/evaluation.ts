// Counterfactuals of held-out images: the choice of the scale, and the metrics.
import { pickImages, type Images } from '../../../data/images/images.js';
import type { Random } from '../../../stats/random.js';
import { mean, sumOver, tabulate, variance } from '../../../stats/vector.js';
import type { HostArray } from '../../../tensor/host-array.js';
import type { ImageSample } from '../../images.js';
import type { Judges } from './judges.js';
import type { EffectShare } from './mean-effects.js';
import { cld, im1, im2, type Change, type Latents } from './metrics.js';
import type { Abduction, Sampler } from './sampling.js';

const scales = [0.7, 1, 1.5, 2, 3, 4.5, 7];
const validityForgone = 0.05;
const referencesOfClass = 300;

export interface Bench {
  sample: ImageSample;
  sampler: Sampler;
  judges: Judges;
  effectShare: EffectShare;
  covariatesOf: (rows: Int32Array) => HostArray;
  /** Real images that the networks have been trained on, in a random order. */
  training: Int32Array;
  random: Random;
  checkpoint: (fraction: number, detail: string) => Promise<void>;
}

interface Trial {
  originals: Images;
  change: Change;
  abduction: Abduction;
  factuals: Latents & { classes: number[] };
  reference: Latents & { classes: number[] };
}

/** As in the paper, each image is given a random class other than its own. */
async function trialOn(
  { sample, sampler, judges, covariatesOf, training, random }: Bench,
  rows: Int32Array,
): Promise<Trial> {
  const { images, classes, classCount } = sample;
  const from = Array.from(rows, (row) => classes[row]);
  const to = from.map((own) => (own + 1 + random.integer(classCount - 1)) % classCount);
  const counts = new Int32Array(classCount);
  const others = training.filter((row) => counts[classes[row]]++ < referencesOfClass);
  const originals = pickImages(images, rows);
  return {
    originals,
    change: { from, to },
    abduction: await sampler.abduct(originals, covariatesOf(rows)),
    factuals: await judges.see(originals),
    reference: {
      ...(await judges.see(pickImages(images, others))),
      classes: Array.from(others, (row) => classes[row]),
    },
  };
}

/**
 * Of the scales that change about as many images as any does, the weakest whose CLD is within two standard errors of their
 * least. CLD hardly sees the style that a stronger one loses, nor, on a few images, those that a weaker one fails to change.
 * Where a treatment leaves only a faint trace, a strong scale changes more images by overdoing it. So none may pass the mean effect.
 */
export async function chooseScale(bench: Bench, rows: Int32Array): Promise<number> {
  const { originals, change, abduction, factuals, reference } = await trialOn(bench, rows);
  const tried: { scale: number; scores: Float64Array; validity: number; share: number }[] = [];
  for (const scale of scales) {
    await bench.checkpoint((tried.length + 1) / (scales.length + 1), `trying the scale ${scale}`);
    const images = await bench.sampler.counterfactuals(abduction, { targets: change.to, scale });
    const made = await bench.judges.see(images);
    const share = bench.effectShare(originals, images, change) ?? 0;
    tried.push({
      scale,
      scores: cld(made, factuals, reference, change),
      validity: agreement(made.classes, change.to),
      share,
    });
  }
  const valid = tried.filter((own) => tried.every(({ validity }) => own.validity >= validity - validityForgone));
  const { scores: best } = valid.reduce((a, b) => (mean(b.scores) < mean(a.scores) ? b : a));
  const bound = mean(best) + 2 * Math.sqrt(variance(best) / best.length);
  const chosen = valid.find(({ scores }) => mean(scores) <= bound) ?? valid[0];
  if (chosen.share <= 1) return chosen.scale;
  const over = tried.findIndex(({ share }) => share > 1);
  const [low, high] = [over > 0 ? tried[over - 1] : { scale: 0, share: 0 }, tried[over]];
  return Number((low.scale + ((high.scale - low.scale) * (1 - low.share)) / (high.share - low.share)).toPrecision(3));
}

export function agreement(a: ArrayLike<number>, b: ArrayLike<number>): number {
  return mean(tabulate(a.length, (i) => Number(a[i] === b[i])));
}

export type Metrics = Record<
  'validity' | 'im1' | 'im2' | 'realIm2' | 'cld' | 'judgeAccuracy' | 'reconstructionError',
  number
> & { effectShare?: number };

export async function measure(bench: Bench, rows: Int32Array, scale: number): Promise<Metrics> {
  const { originals: real, change, abduction, factuals, reference } = await trialOn(bench, rows);
  await bench.checkpoint(0.55, 'measuring');
  const made = await bench.sampler.counterfactuals(abduction, { targets: change.to, scale });
  const judged = await bench.judges.judge(made);
  const effectShare = bench.effectShare(real, made, change);
  const { originals, returned } = abduction;
  return {
    validity: agreement(judged.classes, change.to),
    im1: mean(im1(judged, change)),
    im2: mean(im2(judged, change)),
    realIm2: mean(im2(await bench.judges.judge(real), { from: change.to, to: change.from })),
    ...(effectShare !== undefined && { effectShare }),
    cld: mean(cld(judged, factuals, reference, change)),
    judgeAccuracy: agreement(factuals.classes, change.from),
    reconstructionError:
      sumOver(returned.length, (i) => Math.abs(returned[i] - originals.values[i])) / (2 * returned.length),
  };
}
