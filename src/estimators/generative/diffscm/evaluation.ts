// Counterfactuals of held-out images: the choice of the scale, and the metrics.
import { pickImages } from '../../../data/images/images.js';
import type { Random } from '../../../stats/random.js';
import { mean, sumOver, tabulate, variance } from '../../../stats/vector.js';
import type { HostArray } from '../../../tensor/host-array.js';
import type { ImageSample } from '../../images.js';
import type { Judges } from './judges.js';
import { cld, im1, im2, type Change, type Latents } from './metrics.js';
import type { Abduction, Sampler } from './sampling.js';

const scales = [0.7, 1, 1.5, 2, 3, 4.5, 7];
const validityForgone = 0.05;
const referencesOfClass = 300;

export interface Bench {
  sample: ImageSample;
  sampler: Sampler;
  judges: Judges;
  covariatesOf: (rows: Int32Array) => HostArray;
  /** Real images that the networks have been trained on, in a random order. */
  training: Int32Array;
  random: Random;
  checkpoint: (fraction: number, detail: string) => Promise<void>;
}

interface Trial {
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
 */
export async function chooseScale(bench: Bench, rows: Int32Array): Promise<number> {
  const { change, abduction, factuals, reference } = await trialOn(bench, rows);
  const tried: { scale: number; scores: Float64Array; validity: number }[] = [];
  for (const scale of scales) {
    await bench.checkpoint((tried.length + 1) / (scales.length + 1), `trying the scale ${scale}`);
    const made = await bench.judges.see(await bench.sampler.counterfactuals(abduction, { targets: change.to, scale }));
    tried.push({ scale, scores: cld(made, factuals, reference, change), validity: agreement(made.classes, change.to) });
  }
  const valid = tried.filter((own) => tried.every(({ validity }) => own.validity >= validity - validityForgone));
  const { scores: best } = valid.reduce((a, b) => (mean(b.scores) < mean(a.scores) ? b : a));
  const bound = mean(best) + 2 * Math.sqrt(variance(best) / best.length);
  return valid.find(({ scores }) => mean(scores) <= bound)?.scale ?? 1;
}

export function agreement(a: ArrayLike<number>, b: ArrayLike<number>): number {
  return mean(tabulate(a.length, (i) => Number(a[i] === b[i])));
}

export type Metrics = Record<'validity' | 'im1' | 'im2' | 'cld' | 'judgeAccuracy' | 'reconstructionError', number>;

export async function measure(bench: Bench, rows: Int32Array, scale: number): Promise<Metrics> {
  const { change, abduction, factuals, reference } = await trialOn(bench, rows);
  await bench.checkpoint(0.55, 'measuring');
  const judged = await bench.judges.judge(
    await bench.sampler.counterfactuals(abduction, { targets: change.to, scale }),
  );
  const { originals, returned } = abduction;
  return {
    validity: agreement(judged.classes, change.to),
    im1: mean(im1(judged, change)),
    im2: mean(im2(judged, change)),
    cld: mean(cld(judged, factuals, reference, change)),
    judgeAccuracy: agreement(factuals.classes, change.from),
    reconstructionError:
      sumOver(returned.length, (i) => Math.abs(returned[i] - originals.values[i])) / (2 * returned.length),
  };
}
