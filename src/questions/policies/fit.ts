// A rule from an estimator's doubly robust scores, and its gain by cross-validation.
import { recordedArms, type Sample } from '../../data/sample.js';
import type { Series } from '../../data/series.js';
import type { Fit } from '../../estimators/arms/contract.js';
import { loadAs } from '../../estimators/descriptor.js';
import { InputError } from '../../model/finding.js';
import { valuesOf } from '../../model/model.js';
import { stratifiedFolds } from '../../stats/folds.js';
import { reported } from '../../stats/inference/contrasts.js';
import type { Measure } from '../../stats/inference/measures.js';
import { splitsOf } from '../../stats/learners/stack.js';
import { Random } from '../../stats/random.js';
import { indicesWhere, mean, tabulate } from '../../stats/vector.js';
import { weightedMean } from '../../stats/weights.js';
import { listNames, percent } from '../../wording/phrases.js';
import { tablesOf } from '../arms/baseline.js';
import { completedSample } from '../arms/completed.js';
import { crossedIfNeeded } from '../arms/crossing.js';
import { describeCurvature, fitsLines } from '../arms/curvature.js';
import { projectOnGroups, testProjection } from '../arms/projection.js';
import { describeScarcity } from '../arms/reliability.js';
import { completions } from '../common/completions.js';
import { poolFits } from '../common/pooling.js';
import type { Fits, FitSetting, Fitting, Truth } from '../kind-contract.js';
import type { PolicyCohort } from './cohort.js';
import { gainsOf, type Rewards } from './gains.js';
import type { Candidate, PoliciesFields } from './result.js';
import { treatedBy } from './rules.js';
import { bestRules, leastLeaf } from './search.js';
import type { PoliciesKept } from './stored.js';
import { conditionOf } from './wording.js';

const folds = 5;
const mostLevels = 100;

type Judged = Candidate & { measure: Measure; isBetter: boolean };

function candidatesIn(sample: Sample, variables: Series[], all: Rewards[], single: number, seed: number): Judged[] {
  const { rows, clusters, weights } = sample;
  const rewards = tabulate(rows, (row) => mean(all.map(({ values }) => values[row])));
  const of = stratifiedFolds(recordedArms(sample), folds, new Random(seed, 'policy'), clusters);
  const heldOut = [0, 1].map(() => new Float64Array(rows).fill(single));
  for (const split of splitsOf({ of, count: folds }))
    bestRules(variables, rewards, split.training).forEach((rule, k) => {
      const treats = rule && treatedBy(rule, variables);
      if (treats) for (const row of split.heldOut) heldOut[k][row] = Number(treats(row));
    });
  return bestRules(variables, rewards, indicesWhere(rows)).flatMap((rule, k) => {
    if (!rule) return [];
    const treats = treatedBy(rule, variables);
    const treated = tabulate(rows, (row) => Number(treats(row)));
    const gains = gainsOf(heldOut[k], all, clusters);
    return {
      splits: k + 1,
      rule,
      share: weightedMean(treated, weights),
      gainInSample: gainsOf(treated, all, clusters)[single].value,
      gain: reported(gains[single]),
      measure: gains[single],
      // Where the two single treatments are close, the one that looks worse may be the better.
      isBetter: gains.every((own) => (reported(own).interval?.[0] ?? 0) > 0),
    };
  });
}

export async function fit(
  { descriptor, estimate, cohort: { arms: cohort } }: Fitting<PolicyCohort, Truth>,
  setting: FitSetting,
): Promise<Fits<PoliciesFields, PoliciesKept>> {
  const { sample } = cohort;
  const by = valuesOf(estimate.by?.value);
  const inputs = by.flatMap((name) => cohort.covariates.filter(({ variable }) => variable === name));
  const variables = inputs.map(({ series }) => series);
  const wide = variables.filter(({ levels = [] }) => levels.length > mostLevels).map(({ label }) => label);
  if (wide.length > 0)
    throw new InputError(
      'limit',
      `${listNames(wide)} has over ${mostLevels} levels, too many for a short rule. Group them with from.`,
    );
  const [cost, prefer] = [estimate.cost?.value ?? 0, estimate.prefer?.value ?? 'higher'];
  const { fit: estimator } = await loadAs('arms', descriptor);
  const [fits, all, projections]: [Fit[], Rewards[], Awaited<ReturnType<typeof projectOnGroups>>[]] = [[], [], []];
  const bends: string[] = [];
  for await (const { completion, checkpoint } of completions(cohort, setting)) {
    const plain = completedSample(descriptor, cohort, completion, setting);
    const context = { ...setting, checkpoint, estimand: 'ate', wantsEffects: false } as const;
    const fitOn = async (own: Sample, isFirst = false): Promise<Fit> =>
      estimator(own, isFirst ? context : { ...context, checkpoint: () => checkpoint(1, 'products') });
    const { sample: used, whole } = await crossedIfNeeded(plain, by, undefined, fitOn);
    if (!whole.scores)
      throw new InputError(
        'estimator-mismatch',
        Number(setting.options.trim) > 0
          ? 'A rule is for every row, so none can be trimmed. Remove trim, and select rows with where.'
          : 'An arm has too few rows or clusters to learn a rule from.',
      );
    const { values, membership } = whole.scores;
    if (fits.length === 0 && fitsLines(descriptor, setting.options))
      bends.push(...(await describeCurvature(used, { ...whole, means: undefined }, 'difference', fitOn)));
    fits.push(whole);
    all.push({
      membership,
      values: values.map((score, row) => (prefer === 'lower' ? -score : score) - cost * membership[row]),
    });
    projections.push(await projectOnGroups(used, whole, inputs, fitOn, context));
  }

  const average = poolFits(fits, Infinity);
  const single = Number((prefer === 'lower' ? -average.value : average.value) > cost);
  const judged = candidatesIn(sample, variables, all, single, setting.seed);
  if (judged.length === 0)
    throw new InputError(
      'estimator-mismatch',
      `No split of ${listNames(by, 'or')} leaves enough rows on both sides for a rule.`,
    );
  // A second split must earn half a standard error.
  const chosen = judged.reduce((short, long) =>
    long.gain.value > short.gain.value + (long.gain.se ?? 0) / 2 ? long : short,
  );
  const rule = chosen.isBetter ? chosen.rule : { treat: single === 1 };
  const { tables, ...described } = tablesOf(cohort, average);
  return {
    fit: {
      ...chosen.measure,
      balance: average.balance,
      overlap: average.overlap,
      weights: average.weights,
      chosen: average.chosen,
      trimmed: average.trimmed,
      restrictions: average.restrictions,
      notes: [
        ...(average.notes ?? []),
        ...(chosen.isBetter
          ? []
          : [
              `Each group of a rule has at least ${percent(leastLeaf.share)} of the rows, so a benefit to fewer may be missed.`,
            ]),
      ],
      unreliable: [...(average.unreliable ?? []), ...describeScarcity(sample, average, true)],
    },
    fields: {
      contrast: cohort.contrast,
      heterogeneity: testProjection(projections),
      policy: {
        found: chosen.isBetter,
        rule,
        condition: conditionOf(rule),
        share: chosen.isBetter ? chosen.share : single,
        cost,
        prefer,
        single: single ? 'treated' : 'control',
        effect: reported(average),
        candidates: judged.map(({ splits, rule: own, share, gainInSample, gain }) => ({
          splits,
          rule: own,
          share,
          gainInSample,
          gain,
        })),
      },
      ...described,
    },
    warnings: [...(average.warnings ?? []), ...bends],
    tables,
    stored: { inputs, models: [{ features: [], model: {} }], kept: { rule } },
  };
}
