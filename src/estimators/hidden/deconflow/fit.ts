import { columnsIn, isDiscrete } from '../../../data/system.js';
import { InputError } from '../../../model/finding.js';
import { setsValues } from '../../../model/model.js';
import { standardError } from '../../../stats/errors.js';
import { Matrix } from '../../../stats/matrix.js';
import { Random } from '../../../stats/random.js';
import { indicesWhere, mean, pick, standardScores, sumOver, tabulate, variance } from '../../../stats/vector.js';
import { during } from '../../../tasks/context.js';
import { counted, listNames, percent, rounded } from '../../../wording/phrases.js';
import {
  acted,
  weightedSum,
  type InterventionContext,
  type InterventionFit,
  type SystemSample,
  type Weighted,
} from '../../interventions.js';
import { apply, causesIn, meansUnder, type FlowModel } from './mechanism.js';
import { assign, improve, noiseOf } from './mixture.js';
import { roughlyWithoutOffsets, withoutOffsets } from './offsets.js';
import { causesApart, overlapOf, slopeContributions } from './precision.js';
import { restarted, type Candidate, type Options } from './restarts.js';
import { clusterView } from './scatter.js';
import { lead } from './search.js';
import { describeSplitting } from './splitting.js';

export { apply };

type Context = InterventionContext<Options>;

const most = { causes: 20, offsets: 100, averagedRows: 5000 };
const fewestRowsPerColumn = 25;
/** Two equal clusters reach this overlap when their centres are 3.7 standard deviations apart. */
const muchOverlap = 0.1;
/** Of a slope in standard units. */
const muchDrift = 0.03;
/** Clusters that hold less of the causes' variance than this are only modes of the outcome's noise. */
const leastApart = 0.01;

export async function fit(sample: SystemSample, context: Context): Promise<InterventionFit> {
  const { system, outcome, clusters, rows } = sample;
  const { scaling, offsets } = columnsOf(sample);
  const causes = causesIn(scaling, system.variables);
  let points = Matrix.ofColumns([...causes, outcome].map(standardScores));
  if (offsets.length > 0) {
    const options: Options = { ...context.options, recipe: 'default', flow: 'linear' };
    const [first] = await restarted(roughlyWithoutOffsets(points, offsets), clusters, {
      ...during(context, 0, 0),
      options,
    });
    points = withoutOffsets(first, offsets).latents;
  }
  const candidates = await restarted(points, clusters, context);
  const finishing = { ...context, checkpoint: () => context.checkpoint(1, 'the effects') };
  const fitted: (Candidate & { model: FlowModel })[] = [];
  for (const candidate of candidates) {
    await finishing.checkpoint();
    const { latents, mixture: start } = withoutOffsets(candidate, offsets);
    const steps = context.options.recipe === 'paper' ? 0 : fitted.length === 0 ? 300 : 50;
    const { mixture } = improve(latents, start, steps, 0.001);
    const level = mean(noiseOf(latents, mixture.slopes));
    fitted.push({
      ...candidate,
      latents,
      mixture,
      model: { ...scaling, deep: candidate.deep, slopes: mixture.slopes, level },
    });
  }
  const [{ model, mixture, latents, training, backend, instructionSet, notes = [] }] = fitted;

  // Rows are needed only for the causes that an intervention leaves as they are. A line needs just their means.
  const averaged = new Random(1, 'rows').shuffle(indicesWhere(rows)).subarray(0, most.averagedRows);
  const some = causes.map((values) => (model.deep ? pick(values, averaged) : Float64Array.of(mean(values))));
  const perRow = setsValues(context.estimand)
    ? await apply(model, system.variables, context.interventions, finishing)
    : undefined;
  const means = (perRow ?? (await meansUnder(model, some, context.interventions, finishing))).map(mean);
  const effects: number[] = [];
  for (const other of fitted) {
    const own = await meansUnder(
      other.model,
      some,
      context.effect.map(({ at }) => context.interventions[at]),
      finishing,
    );
    effects.push(sumOver(own.length, (i) => context.effect[i].weight * mean(own[i])));
  }

  const { probabilities } = assign(latents, mixture);
  const errorOf = errorsOf(
    sample,
    model,
    causes,
    model.deep ? undefined : slopeContributions(latents, mixture, probabilities, offsets),
    context,
  );
  // Training by gradients can stop where EM would go on, and there the clusters may look further apart than they are.
  const settled = context.options.recipe === 'paper' ? improve(latents, mixture, 300, 0.001).mixture : mixture;
  const isStuck =
    fitted[0].isStuck === true || settled.slopes.some((slope, j) => Math.abs(slope - mixture.slopes[j]) > muchDrift);
  const overlap = overlapOf(settled, assign(latents, settled).probabilities);
  const [low, high] = [Math.min(...effects), Math.max(...effects)];
  const spread = effects.length > 1 ? Math.sqrt(variance(effects)) : 0;
  // A restart that fits the held-out rows clearly worse, or needs more clusters, casts no doubt on the best.
  const rivals = effects.filter(
    (_, i) =>
      lead(fitted[0].joint, fitted[i].joint) < 3 && fitted[i].mixture.components.length <= mixture.components.length,
  );
  const isUnsteady =
    Math.sqrt(variance(rivals)) > Math.max(2 * (errorOf(context.effect) ?? 0), 0.1 * Math.abs(effects[0]));
  const count = mixture.components.length;
  return {
    estimate: (combination) => ({ value: weightedSum(combination, (at) => means[at]), se: errorOf(combination) }),
    outcomes: perRow && ((at) => ({ values: perRow[at] })),
    stored: {
      model,
      inputs: [
        ...new Set(model.causes.map(({ variable }) => variable)),
        ...(context.estimand === 'counterfactual' ? [system.outcome] : []),
      ],
    },
    ...(training && { training, backend, instructionSet }),
    latent: clusterView(model, causes[0], noiseOf(latents, mixture.slopes), mixture, probabilities),
    metrics: { components: count, overlap, restartSpread: spread },
    notes: [
      `The ${model.deep ? 'deep' : 'linear'} flow found ${counted(count, 'cluster')}.${effects.length > 1 ? ` Its ${effects.length} restarts gave ${rounded(low, 3)} to ${rounded(high, 3)}.` : ''}`,
      ...(model.deep ? ['The deep flow has no honest standard error.'] : []),
      ...(offsets.length > 0
        ? ['Each value of a discrete covariate is taken to shift the outcome by a fixed amount.']
        : []),
      ...notes,
    ],
    warnings: [
      ...(isStuck
        ? [
            'Its training stopped short of a mixture that fits better, so the effect may be wrong. Raise restarts, or remove recipe: paper.',
          ]
        : []),
      ...(causesApart(mixture) < leastApart
        ? [
            'It found no clusters of the causes, so this is plain regression and any hidden confounding is still in it. The levels of the hidden category are not well apart.',
          ]
        : overlap > muchOverlap
          ? [
              `The clusters are not well apart: ${percent(overlap)} of the variation between them is left in doubt. Some of the confounding may remain.`,
            ]
          : []),
      ...(model.deep ? [] : describeSplitting(latents, mixture.slopes, probabilities)),
      ...(isUnsteady
        ? [
            `Its restarts disagree, from ${rounded(Math.min(...rivals), 3)} to ${rounded(Math.max(...rivals), 3)} at about the same likelihood, so the data do not settle the clusters or the effect.`,
          ]
        : []),
    ],
  };
}

/** A discrete covariate gives an offset for each of its values but the first. */
function columnsOf({ system, outcome, rows }: SystemSample): {
  scaling: Pick<FlowModel, 'causes' | 'outcome'>;
  offsets: Float64Array[];
} {
  const discrete = columnsIn(system, [...system.treatments, system.outcome]).filter(isDiscrete);
  if (discrete.length > 0)
    throw new InputError(
      'estimator-mismatch',
      `It needs continuous treatments and a continuous outcome, and the data have few values of ${listNames(discrete.map(({ label }) => label))}.`,
    );
  const all = [...system.treatments, ...(system.otherCauses ?? [])].flatMap((variable) =>
    columnsIn(system, [variable]).map((series) => ({ variable, series })),
  );
  const scaleOf = (values: Float64Array): { centre: number; scale: number } => ({
    centre: mean(values),
    scale: Math.sqrt(variance(values)),
  });
  const causes = all.flatMap(({ variable, series }) =>
    isDiscrete(series) ? [] : { variable, label: series.label, ...scaleOf(series.values) },
  );
  if (causes.length > most.causes || rows < fewestRowsPerColumn * (causes.length + 1))
    throw new InputError(
      'estimator-mismatch',
      `It models up to ${most.causes} causes, with ${fewestRowsPerColumn} rows for each and for the outcome. The data have ${counted(causes.length, 'cause')} and ${counted(rows, 'row')}.`,
    );
  const offsets = all.flatMap(({ series }) =>
    (isDiscrete(series) ? [...new Set(series.values)].slice(1) : []).map((value) =>
      standardScores(series.values.map((own) => Number(own === value))),
    ),
  );
  if (offsets.length > Math.min(most.offsets, rows / 10))
    throw new InputError(
      'estimator-mismatch',
      `It adjusts for up to ${most.offsets} levels of discrete covariates, with 10 rows for each. The data have ${counted(offsets.length, 'level')} and ${counted(rows, 'row')}.`,
    );
  return {
    scaling: { causes, outcome: { variable: system.outcome, ...scaleOf(outcome) } },
    offsets,
  };
}

/** For the linear flow, whose mean outcome is the observed one plus the slopes times the mean change in each cause. */
function errorsOf(
  { outcome, clusters, rows }: SystemSample,
  model: FlowModel,
  causes: Float64Array[],
  ofSlopes: Float64Array[] | undefined,
  { interventions }: Context,
): (combination: Weighted) => number | null {
  const centres = causes.map(mean);
  return (combination) => {
    if (!ofSlopes) return null;
    const total = weightedSum(combination, () => 1);
    const contributions = tabulate(rows, (row) => (total * (outcome[row] - model.outcome.centre)) / rows);
    interventions[0].forEach((_, j) => {
      const units = model.outcome.scale / model.causes[j].scale;
      const change = weightedSum(combination, (at) => acted(interventions[at][j], centres[j]) - centres[j]);
      const replaced = weightedSum(combination, (at) => Number('to' in interventions[at][j]));
      for (let row = 0; row < rows; row++)
        contributions[row] +=
          units * (change * ofSlopes[j][row] - (replaced * model.slopes[j] * (causes[j][row] - centres[j])) / rows);
    });
    return standardError(contributions, clusters);
  };
}
