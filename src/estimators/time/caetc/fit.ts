import * as tf from '@tensorflow/tfjs-core';
import { betweenTreatments, depthOf, stretchGoesOn, type Panel } from '../../../data/panel.js';
import { InputError } from '../../../model/finding.js';
import { writeName } from '../../../model/names.js';
import { clustersOf } from '../../../stats/errors.js';
import { holdOut } from '../../../stats/folds.js';
import { indicesWhere, pick, sum } from '../../../stats/vector.js';
import { during } from '../../../tasks/context.js';
import { columnsOfHost, hostArray, type HostArray } from '../../../tensor/host-array.js';
import { perceptron } from '../../../tensor/layers/dense.js';
import type { Noise } from '../../../tensor/noise.js';
import { constant, cosineDecay } from '../../../tensor/schedules.js';
import { withSession } from '../../../tensor/session.js';
import type { Tensors } from '../../../tensor/step.js';
import { train } from '../../../tensor/train.js';
import { counted } from '../../../wording/phrases.js';
import { scheduleOf, type Forecast, type TimeContext, type TimeFit, type TimeSample } from '../forecasts.js';
import { codedRows, codingOf, widthOf, type Coding } from './coding.js';
import { forecast, type Model } from './decoding.js';
import { describeCutoff, describeFeedback, describeScarcity, describeSpreads } from './diagnostics.js';
import {
  balancerLoss,
  conditioningLoss,
  entropyLoss,
  guessesFor,
  outcomeLoss,
  passOver,
  reconstructionLoss,
  type Pass,
} from './losses.js';
import { networkOf, partsOf, type Design, type Options } from './network.js';
import { residualsOf, spreadProfileOf } from './residuals.js';

export { forecast };

const fewestUnits = 30;
const rowsInBatch = 2048;
/** Table 11. */
const published = { batch: 128, epochs: 150 };
/** The share of the work that training takes. */
const trainingShare = 0.9;

export async function fit(sample: TimeSample, context: TimeContext<Options>): Promise<TimeFit> {
  const { panel, origins, plans, clusters } = sample;
  const { options } = context;
  const design = designOf(sample, options);
  const { coding, window, isPublished } = design;
  // A plan that it cannot follow is refused before the training, not after.
  for (const step of plans.flat())
    codedRows(
      coding,
      panel,
      panel.columns.map((_, column) => Float64Array.of(step[panel.treatments.indexOf(column)] ?? NaN)),
      1,
    );
  const starts = indicesWhere(
    panel.rows,
    (row) => panel.position[row] % (window - 1) === 0 && (panel.position[row] === 0 || stretchGoesOn(panel, row)),
  );
  const data = { rows: sequencesOf(panel, coding, starts, window) };
  const [outcome] = coding.slots.filter(({ column }) => column === panel.outcomes[0]);
  const skipsFirst = panel.columns.some((column) => depthOf(column) > 0);

  const learning = {
    ...context,
    checkpoint: (done: number, detail?: string) => context.checkpoint(trainingShare * done, detail),
  };
  const { model, steps, ...trained } = await withSession(learning, async (session) => {
    const [parameters, ofBalancer] = [session.parameters(), session.parameters('balancer')];
    const network = networkOf(parameters, design);
    const guesses = guessesFor(coding);
    const balancer = perceptron(ofBalancer, [options.units, options.units, Math.max(sum(guesses.widths), 1)], tf.elu);
    const [adam, balancerAdam] = [parameters, ofBalancer].map(({ variables }) =>
      session.adam(variables, isPublished ? {} : { clipNorm: 1 }),
    );
    const hasClasses = coding.classes.length > 1;
    const isBalanced = guesses.widths.length > 0 && options.balance > 0;
    const pass = ({ rows }: Tensors<'rows'>, noise: Noise): Pass =>
      passOver(network, coding, partsOf(coding, rows), noise, options.dropout, skipsFirst);

    const { heldOut } = holdOut(starts.length, session.random('held out'), clustersOf(pick(clusters.of, starts)));
    const batch = isPublished ? published.batch : Math.min(Math.max(Math.round(rowsInBatch / window), 32), 128);
    const epochs = Math.ceil(options.steps / Math.ceil((starts.length - heldOut.length) / batch)) || published.epochs;
    const training = await train(session, {
      data,
      parameters,
      epochs,
      batch,
      // Eq. 74.
      schedules: {
        rate: isPublished ? constant(options.rate) : cosineDecay(options.rate, 0.02),
        balance: (progress) => options.balance * (2 / (1 + Math.exp(-10 * progress)) - 1),
      },
      update: (inputs, noise) => {
        let kept: tf.Tensor | undefined;
        const loss = adam.minimise(() => {
          const own = pass(inputs, noise);
          if (isBalanced) kept = tf.keep(own.representation);
          return [
            outcomeLoss(own),
            ...(options.autoencode ? [reconstructionLoss(network, coding, design.isRead.after, own)] : []),
            ...(hasClasses && options.conditioning_loss > 0
              ? [tf.mul(options.conditioning_loss, conditioningLoss(network, own, noise, options))]
              : []),
            ...(isBalanced
              ? [tf.mul(inputs.balance, entropyLoss(balancer(own.representation), guesses, own.parts))]
              : []),
          ];
        }, inputs.rate);
        const representation = kept;
        if (representation)
          balancerAdam.minimise(
            () => balancerLoss(balancer(representation), guesses, partsOf(coding, inputs.rows)),
            inputs.rate,
          );
        representation?.dispose();
        return { loss };
      },
      validation: {
        loss: (inputs, noise) => outcomeLoss(pass(inputs, noise)),
        patience: Math.ceil(epochs / 2),
        rows: heldOut,
      },
    });
    const totals = await session.predict(
      {
        rows: sequencesOf(
          panel,
          coding,
          heldOut.subarray(0, 2000).map((i) => starts[i]),
          window,
        ),
      },
      (inputs, noise) => {
        const { misses, observed, counts } = pass(inputs, noise);
        return { misses: tf.mul(misses(), counts), observed, counts };
      },
      batch,
    );
    const width = coding.widths.after + coding.widths.before;
    const [misses, observed, counts] = [totals.misses, totals.observed, totals.counts].map(({ values }) =>
      columnsOfHost(hostArray(values, [values.length / width, width])),
    );
    const [after, before] = [[0, coding.widths.after], [coding.widths.after]].map((ends) =>
      residualsOf(misses.slice(...ends), counts.slice(...ends)),
    );
    const profiles = misses.map((own, j) =>
      spreadProfileOf(
        observed[j].map((value, row) => value - own[row]),
        own,
        counts[j],
      ),
    );
    const first = outcome.offset + (outcome.group === 'after' ? 0 : coding.widths.after);
    return {
      training,
      steps: epochs * Math.ceil((starts.length - heldOut.length) / batch),
      metrics: { factualError: outcome.scale * residualsOf([misses[first]], [counts[first]]).spreads[0] },
      model: {
        ...design,
        noise: { after: after.spreads, before: before.spreads },
        slopes: { after: after.slopes, before: before.slopes },
        profiles: { after: profiles.slice(0, coding.widths.after), before: profiles.slice(coding.widths.after) },
        drawsOutcomes: !isPublished,
        weights: await parameters.save(),
      } satisfies Model,
    };
  });

  const forecasts: Forecast[] = [];
  const decoding = {
    ...context,
    checkpoint: () =>
      context.checkpoint(trainingShare + ((1 - trainingShare) * forecasts.length) / plans.length, 'decoding'),
  };
  for (const plan of plans) forecasts.push(await forecast(model, panel, scheduleOf(plan, origins), decoding));
  const isUnconditioned = coding.classes.length < 2 && options.conditioning_loss > 0;
  return {
    ...trained,
    model,
    forecasts,
    notes: [
      'A network has no honest standard error.',
      ...(isUnconditioned ? ['The conditioning loss needs a treatment with levels, so it was left out.'] : []),
      ...trained.notes,
    ],
    unreliable: describeScarcity(panel, steps),
    warnings: [
      ...(await describeSpreads(sample, during(context, 1, 1))),
      ...describeCutoff(coding, panel),
      ...(await describeFeedback(model, sample, forecasts, during(context, 1, 1))),
    ],
  };
}

function designOf(
  { panel, origins }: TimeSample,
  { recipe, backbone, units, conditioning, window, covariates }: Options,
): Design {
  const longest = 1 + panel.position.reduce((a, b) => Math.max(a, b));
  if (origins.length < fewestUnits || longest < 2)
    throw new InputError(
      'estimator-mismatch',
      `It needs ${fewestUnits} units with consecutive steps. The data have ${counted(origins.length, 'unit')}, of up to ${counted(longest, 'step')}.`,
    );
  const between = betweenTreatments(panel);
  if (between)
    throw new InputError(
      'estimator-mismatch',
      `It gives a step's treatments together, but ${writeName(between.label)} comes between them. Use gformula or msm.`,
    );
  const coding = codingOf(panel, covariates);
  const isRead = (group: 'before' | 'after'): number[] => {
    const flags = coding.slots.flatMap((slot) =>
      slot.group === group ? Array<number>(slot.width).fill(Number(panel.columns[slot.column].isHistory)) : [],
    );
    return flags.length > 0 ? flags : [0];
  };
  return {
    backbone,
    units,
    conditioning,
    window: Math.min(window, longest),
    coding,
    isPublished: recipe === 'paper',
    isRead: { before: isRead('before'), after: isRead('after') },
  };
}

/** From each start to the end of its stretch, or of the window. The rest is zeros. */
function sequencesOf(panel: Panel, coding: Coding, starts: Int32Array, window: number): HostArray {
  const [coded, width] = [codedRows(coding, panel, panel.values, panel.rows), widthOf(coding)];
  const values = new Float32Array(starts.length * window * width);
  starts.forEach((start, i) => {
    let length = 1;
    while (length < window && stretchGoesOn(panel, start, length)) length++;
    values.set(coded.subarray(start * width, (start + length) * width), i * window * width);
  });
  return hostArray(values, [starts.length, window, width]);
}
