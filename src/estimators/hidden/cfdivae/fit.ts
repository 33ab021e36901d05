import { slopeColumnsOf } from '../../../data/design.js';
import { foldUnitsOf } from '../../../data/folding.js';
import { columnsIn, encodedColumns } from '../../../data/system.js';
import { InputError } from '../../../model/finding.js';
import { writeLiteral, writeName } from '../../../model/names.js';
import type { OptionValues } from '../../../model/options.js';
import { holdOut } from '../../../stats/folds.js';
import { LeastSquares } from '../../../stats/least-squares.js';
import { Random } from '../../../stats/random.js';
import { dot, indicatorsOf, indicesWhere, isConstant, standardScores, variance } from '../../../stats/vector.js';
import { runTasks } from '../../../tasks/batch.js';
import { during } from '../../../tasks/context.js';
import { hostColumns, type HostArrays } from '../../../tensor/host-array.js';
import { withSession, type Session } from '../../../tensor/session.js';
import { counted, listNames, percent } from '../../../wording/phrases.js';
import type { LatentView } from '../../answer.js';
import { weightedSum, type InterventionContext, type InterventionFit, type SystemSample } from '../../interventions.js';
import { basisOf, describeDoor } from '../front-door/fit.js';
import { groupedPoints } from '../latent-view.js';
import { learnMediator, type Belief, type Mediator } from './mediator.js';
import type { Input, Layout } from './network.js';
import type { cfdivaeOptions } from './options.js';
import { doorOn, resampleTask } from './resamples.js';

type Context = InterventionContext<OptionValues<typeof cfdivaeOptions>>;

const fewest = { proxies: 3, rows: 50, resamples: 10 };
const mostLatents = 8;
/** Past this many rows a resample takes fewer than all, and its spread is scaled to match. */
const mostResampled = 8000;
/** When the mediator explains this share of the treatment, the arms share few of its values. */
const muchExplained = 0.8;
/** Below the first, the answer leans on the model of the noise more than on the proxies; below the second there is none. */
const reliable = { enough: 0.5, atAll: 0.05 };

export async function fit(sample: SystemSample, context: Context): Promise<InterventionFit> {
  const { system, rows } = sample;
  const { options, estimand, interventions, effect } = context;
  const { data, layout } = inputsOf(sample);
  const name = listNames(system.mediators);
  const everyRow = indicesWhere(rows);
  const { mediator, belief, notes, ...backend } = await withSession(context, async (session) => {
    const chosen = await chooseMediator(session, sample, data, layout, context);
    return { mediator: chosen, belief: await session.phase(0.4, 0.45, () => chosen.refit(everyRow)) };
  });
  const { reliability } = belief;
  if (!(reliability > reliable.atAll))
    throw new InputError(
      'run-failed',
      `the proxies of ${name} share next to nothing beyond the treatment and the conditioning set, so they cannot stand in for it.`,
    );
  const door = doorOn(sample, everyRow, belief, context);
  const explained = treatmentExplainedBy(sample, belief);
  const share = Math.min(mostResampled / rows, 1);
  const count = options.resamples < fewest.resamples ? 0 : options.resamples;
  const { latents, weights } = mediator;
  const resampling = { sample, data, layout, latents, weights, share, options, estimand, interventions, effect };
  const resampled = await runTasks(resampleTask, resampling, count, during(context, 0.45, 1));
  return {
    ...backend,
    estimate: (combination) => ({
      value: dot(basisOf(door, combination, context), door.values),
      se:
        count > 0
          ? Math.sqrt(share * variance(resampled.map((means) => weightedSum(combination, (at) => means[at]))))
          : null,
    }),
    ...(count > 0 && { degreesOfFreedom: count - 1 }),
    training: mediator.training,
    latent: viewOf(sample, belief),
    metrics: { latents: mediator.latents, reliability },
    notes: [
      `${name} was learned in ${counted(mediator.latents, 'dimension')} from ${listNames(system.proxies?.names ?? [])}.`,
      ...(options.model === 'linear' ? [] : [describeDoor(door)]),
      ...notes,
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
  const { rows } = sample;
  const { heldOut } = holdOut(rows, session.random('held out'), foldUnitsOf(sample));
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
