import { slopeColumnsOf } from '../../../data/design.js';
import { imageAt, pickImages, type Images } from '../../../data/images/images.js';
import { InputError } from '../../../model/finding.js';
import type { OptionValues } from '../../../model/options.js';
import { stratifiedFolds } from '../../../stats/folds.js';
import type { Matrix } from '../../../stats/matrix.js';
import { indicesWhere, mean, variance } from '../../../stats/vector.js';
import type { RunContext } from '../../../tasks/context.js';
import { hostColumns, type HostArray } from '../../../tensor/host-array.js';
import type { SavedWeights } from '../../../tensor/parameters.js';
import { withSession, type Session } from '../../../tensor/session.js';
import { counted } from '../../../wording/phrases.js';
import type { Generated, ImageContext, ImageFit, ImageRows, ImageSample } from '../../images.js';
import type { Design } from './blocks.js';
import { agreement, chooseScale, measure, type Bench } from './evaluation.js';
import { pixelsOf, trainJudges } from './judges.js';
import { antiCausalLoss, denoisingLoss, learn } from './learning.js';
import { effectShareOn } from './mean-effects.js';
import type { imageOptions } from './options.js';
import { recipeFor } from './recipes.js';
import { Sampler, type States } from './sampling.js';
import { describeFailures } from './warnings.js';

type Options = Omit<OptionValues<typeof imageOptions>, 'steps' | 'scale'> & { steps?: number; scale?: number };

/** It is part of the stored format. */
interface Model {
  design: Design;
  standards: { centre: number; spread: number }[];
  passes: number;
  scale: number;
  denoiser: SavedWeights;
  classifier: SavedWeights;
}

const fewestOfClass = 10;
const previewed = { images: 4, targets: 10, times: 20 };

function standardised(covariates: Matrix, standards: Model['standards']): HostArray {
  const columns = slopeColumnsOf(covariates).map((values, j) =>
    values.map((value) => (value - standards[j].centre) / standards[j].spread),
  );
  return hostColumns(columns, covariates.rows);
}

function splitOf(
  { classes, classCount, clusters }: ImageSample,
  session: Session,
): Record<'training' | 'heldOut', Int32Array> {
  const count = Math.min(Math.max(Math.round(classes.length / 1000), 5), 50);
  const folds = stratifiedFolds(classes, count, session.random('held out'), clusters);
  const [heldOut, training] = [true, false].map((isOut) =>
    session.random('order').shuffle(indicesWhere(classes.length, (row) => (folds[row] === 0) === isOut)),
  );
  const sizes = new Int32Array(classCount);
  for (const row of training) sizes[classes[row]]++;
  const fewest = Math.min(...sizes);
  if (fewest >= fewestOfClass && heldOut.length >= 4) return { training, heldOut };
  throw new InputError(
    'estimator-mismatch',
    `It needs ${fewestOfClass} images of each level of the treatment to train on, besides those held out. One has ${fewest}. Leave it out with where.`,
  );
}

export function fit(sample: ImageSample, context: ImageContext<Options>): Promise<ImageFit> {
  const { images, classes, classCount } = sample;
  const { options, targets, isForRows } = context;
  const {
    steps = Math.min(Math.max(Math.round(images.count / 6), 2000), 10_000),
    rate,
    batch,
    passes,
    samples,
  } = options;
  const standards = slopeColumnsOf(sample.covariates).map((values) => ({
    centre: mean(values),
    spread: Math.sqrt(variance(values)) || 1,
  }));
  const covariatesOf = (rows: Int32Array): HostArray => standardised(sample.covariates.pickRows(rows), standards);
  const data = {
    pixels: pixelsOf(images),
    covariates: standardised(sample.covariates, standards),
    classes: hostColumns(
      Array.from({ length: classCount }, (_, k) => classes.map((own) => Number(own === k))),
      images.count,
    ),
  };
  const { height, width, channels } = images;
  const design = {
    height,
    width,
    channels,
    classes: classCount,
    covariates: data.covariates.shape[1],
    units: options.units,
    isPublished: options.recipe === 'paper',
  };
  const recipe = recipeFor(design);

  return withSession(context, async (session) => {
    const { training, heldOut } = splitOf(sample, session);
    // The average starts where the weights do, since both draw on one stream.
    const [ofDenoiser, ofAverage, ofClassifier] = ['denoiser', 'denoiser', 'classifier'].map((name) =>
      session.parameters(name),
    );
    const [denoiser, averaged] = [ofDenoiser, ofAverage].map((parameters) => recipe.denoiser(parameters, design));
    const classifier = recipe.classifier(ofClassifier, design);
    const sampler = new Sampler(session, design, averaged, classifier, passes);
    const course = { data, rows: training, steps, rate: recipe.rate(rate) };

    await session.phase(0, 0.13, () =>
      learn(
        session,
        ofClassifier,
        {
          ...course,
          name: 'classifier',
          steps: Math.ceil(steps * recipe.ofClassifier.steps),
          batch: recipe.ofClassifier.batch * batch,
        },
        (inputs, noise) => antiCausalLoss(recipe, classifier, inputs, noise),
      ),
    );
    let shown = 0;
    const afterEpoch = async (share: number): Promise<void> => {
      const due = Math.floor(share * Math.min(previewed.times, steps / 300));
      if (due === shown || !context.show) return;
      shown = due;
      context.preview(await previewOf(sampler, session, images, covariatesOf, heldOut, targets));
    };
    const curve = await session.phase(0.13, 0.78, () =>
      learn(
        session,
        ofDenoiser,
        { ...course, name: 'denoiser', batch, average: ofAverage, afterEpoch },
        (inputs, noise) => denoisingLoss(recipe, denoiser, inputs, noise),
      ),
    );
    const judges = await trainJudges(session, design, images, classes, course, (from, to, work) =>
      session.phase(0.78 + 0.1 * from, 0.78 + 0.1 * to, work),
    );

    const bench: Bench = {
      sample,
      sampler,
      judges,
      effectShare: effectShareOn(sample, training),
      covariatesOf,
      training,
      random: session.random('targets'),
      checkpoint: (fraction, detail) => session.checkpoint(fraction, detail),
    };
    // The scale is chosen on other images than those that measure it.
    const cut = Math.min(Math.floor(heldOut.length / 2), 2 * samples);
    const [tuning, testing] = [heldOut.subarray(0, cut), heldOut.subarray(cut, cut + 8 * samples)];
    const scale = options.scale ?? (await session.phase(0.88, 0.92, () => chooseScale(bench, tuning)));
    const metrics = await session.phase(0.92, 0.97, () => measure(bench, testing, scale));

    await session.phase(0.97, 1, () => session.checkpoint(0, 'decoding'));
    const random = session.random('samples');
    const rows = isForRows
      ? testing.slice(0, samples)
      : new Int32Array(samples).map(() => random.integer(images.count));
    const generated = isForRows
      ? await counterfactualsOf(
          sampler,
          pickImages(images, rows),
          covariatesOf(rows),
          rows.map((row) => classes[row]),
          targets,
          scale,
        )
      : await drawnUnder(sampler, sampler.freshNoise(images, covariatesOf(rows), random), targets, scale);
    const validities: number[] = [];
    for (const [i, own] of isForRows ? [] : generated.outcomes.entries())
      validities.push(
        agreement(
          (await judges.see(own)).classes,
          rows.map(() => targets[i]),
        ),
      );
    const model: Model = {
      design,
      standards,
      passes,
      scale,
      denoiser: await ofAverage.save(),
      classifier: await ofClassifier.save(),
    };
    return {
      ...generated,
      rows,
      model,
      training: curve,
      metrics: { ...metrics, scale, ...(!isForRows && { sampleValidity: mean(validities) }) },
      notes: [
        `The metrics are from ${counted(testing.length, 'held-out image')}, each given a random other level.`,
        ...(options.scale === undefined ? [`The scale was chosen on ${counted(tuning.length, 'other')}.`] : []),
        ...(!isForRows && scale > 1
          ? ['A scale above 1 makes images more typical of their level than real ones are.']
          : []),
      ],
      warnings: scale > 0 ? describeFailures(metrics) : [],
    };
  });
}

/** A few images under each of the first targets, decoded together. */
async function previewOf(
  sampler: Sampler,
  session: Session,
  images: Images,
  covariatesOf: (rows: Int32Array) => HostArray,
  heldOut: Int32Array,
  targets: number[],
): Promise<Images[]> {
  const [some, count] = [targets.slice(0, previewed.targets), previewed.images];
  const rows = new Int32Array(some.length * count).map((_, i) => heldOut[i % count]);
  const noise = sampler.freshNoise(images, covariatesOf(rows), session.random('preview'));
  const all = await sampler.decode(noise, { targets: rows.map((_, i) => some[Math.floor(i / count)]), scale: 2 });
  return some.map((_, k) =>
    pickImages(
      all,
      indicesWhere(count).map((i) => k * count + i),
    ),
  );
}

/** Under the level that it had, a row's image is the one that it has. */
async function counterfactualsOf(
  sampler: Sampler,
  images: Images,
  covariates: HostArray,
  classes: Int32Array,
  targets: number[],
  scale: number,
): Promise<Generated> {
  const abduction = await sampler.abduct(images, covariates);
  const outcomes: Images[] = [];
  for (const target of targets) {
    const made = await sampler.counterfactuals(abduction, { targets: classes.map(() => target), scale });
    for (const row of indicesWhere(images.count, (i) => classes[i] === target))
      imageAt(made, row).set(imageAt(images, row));
    outcomes.push(made);
  }
  return { reconstructions: sampler.imagesOf(abduction.returned), outcomes };
}

/** Every target meets the same noise. */
async function drawnUnder(sampler: Sampler, noise: States, targets: number[], scale: number): Promise<Generated> {
  const outcomes: Images[] = [];
  for (const target of targets)
    outcomes.push(
      await sampler.decode(noise, { targets: new Int32Array(noise.covariates.shape[0]).fill(target), scale }),
    );
  return { reconstructions: await sampler.decode(noise), outcomes };
}

export function apply(
  model: Model,
  { images, covariates, classes }: ImageRows,
  targets: number[],
  context: RunContext,
): Promise<Generated> {
  return withSession(context, (session) => {
    const [ofDenoiser, ofClassifier] = [session.parameters(), session.parameters()];
    const { design, passes, standards, scale } = model;
    const sampler = new Sampler(
      session,
      design,
      recipeFor(design).denoiser(ofDenoiser, design),
      recipeFor(design).classifier(ofClassifier, design),
      passes,
    );
    ofDenoiser.load(model.denoiser);
    ofClassifier.load(model.classifier);
    return counterfactualsOf(sampler, images, standardised(covariates, standards), classes, targets, scale);
  });
}
