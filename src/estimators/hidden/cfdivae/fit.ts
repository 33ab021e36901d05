import { foldUnitsOf } from '../../../data/folding.js';
import { columnsIn, encodedColumns } from '../../../data/system.js';
import { InputError } from '../../../model/finding.js';
import { writeName } from '../../../model/names.js';
import { resolveOptions, type OptionValues } from '../../../model/options.js';
import { holdOut } from '../../../stats/folds.js';
import { LeastSquares } from '../../../stats/least-squares.js';
import { dot, indicesWhere, variance } from '../../../stats/vector.js';
import { runTasks } from '../../../tasks/batch.js';
import { during } from '../../../tasks/context.js';
import type { HostArrays } from '../../../tensor/host-array.js';
import { withSession, type Session } from '../../../tensor/session.js';
import { counted, listNames, percent, rounded } from '../../../wording/phrases.js';
import { weightedSum, type InterventionContext, type InterventionFit, type SystemSample } from '../../interventions.js';
import { basisOf, describeDoor } from '../front-door/fit.js';
import { inputsOf } from './inputs.js';
import { learnMediator, type Belief, type Mediator } from './mediator.js';
import type { Input, Layout } from './network.js';
import { cfdivaeOptions } from './options.js';
import { restatesTreatment } from './proxies.js';
import { doorOn, resampleTask } from './resamples.js';
import { mediatorView } from './scatter.js';
import { proxyOutOfLine } from './tetrads.js';

type Context = InterventionContext<OptionValues<typeof cfdivaeOptions>>;
const fewestResamples = 10;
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
  const isPublished = options.recipe === 'paper';
  const { data, layout, logged, numbers } = inputsOf(sample, isPublished);
  const name = listNames(system.mediators);
  const everyRow = indicesWhere(rows);
  const { mediator, belief, notes, ...backend } = await withSession(context, async (session) => {
    const chosen = await chooseMediator(session, sample, data, layout, context);
    return { mediator: chosen, belief: await session.phase(0.4, 0.45, () => chosen.finish()) };
  });
  const { reliability } = belief;
  if (!isPublished && !(reliability > reliable.atAll))
    throw new InputError(
      'run-failed',
      `the proxies of ${name} share next to nothing beyond the treatment and the conditioning set, so they cannot stand in for it.`,
    );
  const door = doorOn(sample, everyRow, belief, context);
  const explained = treatmentExplainedBy(sample, belief);
  const share = Math.min(mostResampled / rows, 1);
  const count = options.resamples < fewestResamples ? 0 : options.resamples;
  const { latents, weights } = mediator;
  const resampling = { sample, data, layout, latents, weights, share, options, estimand, interventions, effect };
  const resampled = await runTasks(resampleTask, resampling, count, during(context, 0.45, 1));
  const [treatment] = columnsIn(system, system.treatments);
  const restating = columnsIn(system, system.proxies?.names ?? []).filter((own) => restatesTreatment(own, treatment));
  const isTestable = latents === 1 && !isPublished && (treatment.levels?.length ?? 2) === 2;
  const odd = isTestable
    ? proxyOutOfLine(
        numbers.map(({ values }) => values),
        treatment.values,
        sample.covariates.matrix,
        sample.clusters,
      )
    : undefined;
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
    latent: mediatorView(sample, belief),
    metrics: { latents: mediator.latents, reliability },
    notes: [
      `${name} was learned in ${counted(mediator.latents, 'dimension')} from ${listNames(system.proxies?.names ?? [])}.`,
      ...(logged.length > 0 ? [`It took the logarithm of ${listNames(logged)}, on which scale the noise adds.`] : []),
      ...(options.model === 'linear' ? [] : [describeDoor(door)]),
      ...notes,
    ],
    warnings: [
      ...(isPublished || options.prior === 'standard'
        ? await describeGap(sample, context, dot(basisOf(door, effect, context), door.values))
        : []),
      ...(odd === undefined || restating.length > 0
        ? []
        : [
            `The treatment moves the proxy ${writeName(numbers[odd].label)} out of proportion to the others, so not through ${name} alone. That biases the effect. Leave it out.`,
          ]),
      ...restating.map(
        ({ label }) =>
          `The proxy ${writeName(label)} restates the treatment: some of its levels occur in one arm only. It must depend on the treatment through ${name} alone, so leave it out, or merge those levels.`,
      ),
      ...(!isPublished && reliability < reliable.enough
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

/** The paper's recipe is undertrained on few rows, and shrinks the effect where proxies are noisy. Its own fit shows neither. */
async function describeGap(sample: SystemSample, context: Context, value: number): Promise<string[]> {
  const options = { ...(resolveOptions(cfdivaeOptions) as Context['options']), resamples: 0 };
  const other = (await fit(sample, { ...context, ...during(context, 1, 1), options })).estimate(context.effect).value;
  return Math.abs(value - other) >
    Math.max(0.1 * Math.abs(other), 2 * Math.sqrt(variance(sample.outcome) / sample.rows))
    ? [
        `${context.options.recipe === 'paper' ? "The paper's recipe" : 'A standard prior'} gives ${rounded(value, 3)}, but ${rounded(other, 3)} comes from the default, which ${context.options.recipe === 'paper' ? "trains for longer and allows for the proxies' noise" : 'lets the treatment move the mediator'}.`,
      ]
    : [];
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
  if (options.recipe === 'paper') return learn(options.latents || layout.numbers + layout.levels.length, 0);
  let best = await learn(Math.max(options.latents, 1), 0);
  const most = options.latents > 0 ? 0 : Math.min(Math.floor((layout.numbers + layout.levels.length) / 2), mostLatents);
  while (best.latents < most) {
    const wider = await learn(best.latents + 1, best.latents);
    if (best.heldOutLoss - wider.heldOutLoss < 0.02 + 1 / Math.sqrt(heldOut.length)) break;
    // A dimension that restates the treatment does not vary within an arm, so nothing could show its effect.
    if (treatmentExplainedBy(sample, await wider.finish()) > muchExplained) break;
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
