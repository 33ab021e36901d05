// The front-door step on a belief about the mediator, and its bootstrap.
import { slopeColumnsOf } from '../../../data/design.js';
import { columnsIn } from '../../../data/system.js';
import type { OptionValues } from '../../../model/options.js';
import { repeated, resampler } from '../../../stats/folds.js';
import { Random } from '../../../stats/random.js';
import { dot, pick } from '../../../stats/vector.js';
import type { TaskKind } from '../../../tasks/context.js';
import type { HostArray, HostArrays } from '../../../tensor/host-array.js';
import { withSession } from '../../../tensor/session.js';
import type { InterventionContext, SystemSample } from '../../interventions.js';
import { expansionOf, featuresOf, type Features } from '../front-door/expansion.js';
import { basisOf, populationOf } from '../front-door/fit.js';
import { throughDoor, type Door } from '../front-door/regressions.js';
import { learnerOf, type Belief } from './mediator.js';
import type { Input, Layout } from './network.js';
import type { cfdivaeOptions } from './options.js';

export type Asked = Pick<
  InterventionContext<OptionValues<typeof cfdivaeOptions>>,
  'estimand' | 'interventions' | 'effect' | 'options'
>;

export function doorOn(
  { system, covariates, outcome }: SystemSample,
  rows: Int32Array,
  belief: Belief,
  context: Asked,
): Door {
  const [{ values, levels }] = columnsIn(system, system.treatments);
  const treatment = { values: pick(values, rows), levels };
  const isLinear = context.options.model === 'linear';
  return throughDoor({
    mediators: expectedFeatures(belief, isLinear),
    treatment,
    covariates: slopeColumnsOf(covariates.matrix.pickRows(rows)),
    outcome: pick(outcome, rows),
    shares: populationOf(treatment.values, context),
    isLinear,
  });
}

/**
 * Functions of the mediator, each as its posterior mean, by two points on each axis. A regression on those has the
 * coefficients of one on the mediator itself (Carroll et al., 2006, chapter 4), which one on a draw has not.
 */
function expectedFeatures({ means, variances }: Belief, isLinear: boolean): Features {
  const points = means.flatMap((_, axis) =>
    [-1, 1].map((sign) =>
      means.with(
        axis,
        means[axis].map((value, row) => value + sign * Math.sqrt(means.length * variances[axis][row])),
      ),
    ),
  );
  return featuresOf(expansionOf(means, isLinear), points, means[0].length);
}

interface Resampling extends Asked {
  sample: SystemSample;
  data: HostArrays<Input>;
  layout: Layout;
  latents: number;
  weights: HostArray[];
  /** How many of the rows a resample takes. */
  share: number;
}

/** Gives the mean outcome under each intervention. */
export const resampleTask: TaskKind<Resampling, number[]> = {
  name: 'mediator resample',
  noun: 'resample',
  isKept: true,
  prepare: (resampling) => async (index, context) => {
    const { sample, data, layout, latents, weights, share, options, interventions } = resampling;
    const taken = repeated(resampler(sample.rows, sample.clusters, share)(new Random(context.seed, 'resample', index)));
    const belief = await withSession(context, (session) =>
      learnerOf(session, data, layout, { ...options, latents }).refit(weights, taken),
    );
    const door = doorOn(sample, taken, belief, resampling);
    return interventions.map((_, at) => dot(basisOf(door, [{ at, weight: 1 }], resampling), door.values));
  },
};
