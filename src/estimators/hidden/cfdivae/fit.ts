import { columnsIn, encodedColumns, slopeColumnsOf } from '../../../data/system.js';
import { InputError } from '../../../model/finding.js';
import { writeLiteral, writeName } from '../../../model/names.js';
import type { OptionValues } from '../../../model/options.js';
import type { LatentView } from '../../../model/result.js';
import { counted, listNames, percent } from '../../../model/wording.js';
import { holdOut, repeated, resampler } from '../../../stats/folds.js';
import { LeastSquares } from '../../../stats/least-squares.js';
import { Random } from '../../../stats/random.js';
import { dot, indicatorsOf, indicesWhere, isConstant, pick, standardScores, variance } from '../../../stats/vector.js';
import { hostColumns, type HostArrays } from '../../../tensor/host-array.js';
import { withSession, type Session } from '../../../tensor/session.js';
import type { InterventionContext, InterventionFit, SystemSample } from '../../interventions.js';
import type { cfdivaeOptions } from '../descriptors.js';
import { expansionOf, featuresOf, type Features } from '../front-door/expansion.js';
import { basisOf, describeDoor, populationOf } from '../front-door/fit.js';
import { throughDoor, type Door } from '../front-door/regressions.js';
import { groupedPoints } from '../latent-view.js';
import { learnMediator, type Belief, type Mediator } from './mediator.js';
import type { Input, Layout } from './network.js';

type Context = InterventionContext<OptionValues<typeof cfdivaeOptions>>;

const fewest = { proxies: 3, rows: 50, resamples: 10 };
const mostLatents = 8;
/** Past this many rows a resample takes fewer than all, and its spread is scaled to match. */
const mostResampled = 8000;
/** When the mediator explains this share of the treatment, the arms share few of its values. */
const muchExplained = 0.8;
/** Below the first, the answer leans on the model of the noise more than on the proxies; below the second there is none. */
const reliable = { enough: 0.5, atAll: 0.05 };

export function fit(sample: SystemSample, context: Context): Promise<InterventionFit> {
  const { system, rows, clusters } = sample;
  const { options } = context;
  const { data, layout } = inputsOf(sample);
  const name = listNames(system.mediators);
  return withSession<InterventionFit>(context, async (session) => {
    const mediator = await chooseMediator(session, sample, data, layout, context);
    const everyRow = indicesWhere(rows);
    const belief = await session.phase(0.4, 0.45, () => mediator.refit(everyRow));
    const { reliability } = belief;
    if (!(reliability > reliable.atAll))
      throw new InputError(
        'run-failed',
        `the proxies of ${name} share next to nothing beyond the treatment and the conditioning set, so they cannot stand in for it.`,
      );
    const door = doorOn(sample, everyRow, belief, context);
    const explained = treatmentExplainedBy(sample, belief);
    const share = Math.min(mostResampled / rows, 1);
    const resampled: Door[] = [];
    const count = options.resamples < fewest.resamples ? 0 : options.resamples;
    for (let i = 0; i < count; i++) {
      const taken = repeated(resampler(rows, clusters, share)(new Random(context.seed, 'resample', i)));
      const own = await session.phase(0.45 + (0.55 * i) / count, 0.45 + (0.55 * (i + 1)) / count, () =>
        mediator.refit(taken),
      );
      const { basisAt, values, isNonlinear } = doorOn(sample, taken, own, context);
      resampled.push({ basisAt, values, isNonlinear, contributions: () => [] });
    }
    return {
      estimate: (combination) => {
        const [value, ...others] = [door, ...resampled].map((own) =>
          dot(basisOf(own, combination, context), own.values),
        );
        return { value, se: count > 0 ? Math.sqrt(share * variance(others)) : null };
      },
      ...(count > 0 && { freedom: count - 1 }),
      training: mediator.training,
      latent: viewOf(sample, belief),
      metrics: { latents: mediator.latents, reliability },
      notes: [
        `${name} was learned in ${counted(mediator.latents, 'dimension')} from ${listNames(system.proxies?.names ?? [])}.`,
        ...(options.model === 'linear' ? [] : [describeDoor(door)]),
      ],
      warnings: [
        ...(reliability < reliable.enough
          ? [
              `The proxies show only ${percent(reliability)} of the variation in ${name}, so the answer leans heavily on the model of their noise. More or better proxies would help.`,
            ]
          : []),
        ...(explained > muchExplained
          ? [
              `The recovered ${name} explains ${percent(explained)} of the treatment, so rows with different treatments share few of its values, and the answer is extrapolated. Leave out any proxy that restates the treatment.`,
            ]
          : []),
      ],
    };
  });
}

function inputsOf({ system, covariates, rows }: SystemSample): { data: HostArrays<Input>; layout: Layout } {
  const proxies = columnsIn(system, system.proxies?.names ?? []).filter(({ values }) => !isConstant(values));
  if (proxies.length < fewest.proxies || rows < fewest.rows)
    throw new InputError(
      'estimator-mismatch',
      `It needs ${fewest.proxies} proxies that vary, and ${fewest.rows} rows. The data have ${proxies.length}, and ${counted(rows, 'row')}.`,
    );
  const numbers = proxies.flatMap(({ values, levels }) => (levels ? [] : [standardScores(values)]));
  const categories = proxies.flatMap(({ values, levels }) => (levels ? [indicatorsOf(values, levels.length)] : []));
  const data = {
    treatment: hostColumns(encodedColumns(system, system.treatments), rows),
    covariates: hostColumns(slopeColumnsOf(covariates.matrix), rows),
    proxies: hostColumns([...numbers, ...categories.flat()], rows),
  };
  const layout = {
    widths: {
      treatment: data.treatment.shape[1],
      covariates: data.covariates.shape[1],
      proxies: data.proxies.shape[1],
    },
    numbers: numbers.length,
    levels: categories.map(({ length }) => length),
    followCovariates: system.proxies?.followCovariates ?? false,
  };
  return { data, layout };
}

/** The paper sets as many dimensions as proxies. Then their noise passes for the mediator, and the effect shrinks. */
async function chooseMediator(
  session: Session,
  sample: SystemSample,
  data: HostArrays<Input>,
  layout: Layout,
  { options }: Context,
): Promise<Mediator> {
  const { rows, clusters } = sample;
  const { heldOut } = holdOut(rows, session.random('held out'), clusters);
  const learn = (latents: number, place: number): Promise<Mediator> =>
    session.phase(0.4 * (1 - 0.6 ** place), 0.4 * (1 - 0.6 ** (place + 1)), () =>
      learnMediator(session, data, layout, heldOut, { ...options, latents }),
    );
  let best = await learn(Math.max(options.latents, 1), 0);
  const most = options.latents > 0 ? 0 : Math.min(Math.floor((layout.numbers + layout.levels.length) / 2), mostLatents);
  while (best.latents < most) {
    const wider = await learn(best.latents + 1, best.latents);
    if (best.heldOutLoss - wider.heldOutLoss < 0.02 + 1 / Math.sqrt(heldOut.length)) break;
    // A dimension that restates the treatment does not vary within an arm, so nothing could show its effect.
    if (treatmentExplainedBy(sample, await wider.refit(indicesWhere(rows))) > muchExplained) break;
    best = wider;
  }
  return best;
}

/** Beyond what the conditioning set explains. */
function treatmentExplainedBy({ system, covariates: { matrix } }: SystemSample, { means }: Belief): number {
  const models = [matrix, matrix.withColumns(means)].map((design) => new LeastSquares(design));
  const shares = encodedColumns(system, system.treatments).map((column) => {
    const [before, after] = models.map((model) => model.project(column).residuals);
    return 1 - dot(after, after) / dot(before, before);
  });
  return Math.max(...shares);
}

function doorOn(
  { system, covariates, outcome }: SystemSample,
  rows: Int32Array,
  belief: Belief,
  context: Context,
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

function viewOf({ system, outcome, outcomeType }: SystemSample, { means }: Belief): LatentView {
  const [{ label, values, levels }] = columnsIn(system, system.treatments);
  const median = values.toSorted()[values.length >> 1];
  const scores = means.map(standardScores);
  const ties = scores.map((own) => dot(own, outcome));
  const axis = ties.map(Math.abs).indexOf(Math.max(...ties.map(Math.abs)));
  const name = listNames(system.mediators);
  const labels = levels?.map((level) => `= ${writeLiteral(level)}`) ?? ['below its median', 'at its median or above'];
  const random = new Random(1, 'jitter');
  const height = outcomeType === 'binary' ? outcome.map((value) => value + 0.3 * (random.uniform() - 0.5)) : outcome;
  return {
    name,
    caption: `Each row's likeliest ${name}, whose scale and sign are arbitrary.${means.length > 1 ? ` Of its ${means.length} dimensions, this is the one most tied to the outcome.` : ''}`,
    axes: [`Recovered ${name}`, `${writeName(system.outcome)}${outcomeType === 'binary' ? ', jittered' : ''}`],
    groups: groupedPoints(
      scores[axis].map((value) => value * (ties[axis] < 0 ? -1 : 1)),
      height,
      labels.map((own) => `${writeName(label)} ${own}`),
      (row) => (levels ? values[row] : Number(values[row] >= median)),
    ),
  };
}
