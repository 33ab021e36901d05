// The effect within each group of the variables that `by` names.
import { groupsOf, type Group } from '../../cohort/groups.js';
import type { Account } from '../../cohort/measure.js';
import type { Category, EncodedDesign } from '../../data/design.js';
import { recordedArms, subsample, type Sample } from '../../data/sample.js';
import { byArm, compareArms } from '../../estimators/arms/arm-means.js';
import type { Fit, Scores } from '../../estimators/arms/contract.js';
import { armRowsByLevel, fewestSparseLevels } from '../../estimators/arms/sparse-levels.js';
import { InputError } from '../../model/finding.js';
import { writeLiteral, writeName } from '../../model/names.js';
import { clustersOn } from '../../stats/errors.js';
import { Hat } from '../../stats/inference/hat.js';
import type { Measure } from '../../stats/inference/measures.js';
import { isConstant, pick, sum, sumOver } from '../../stats/vector.js';
import { counted, percent, rounded } from '../../wording/phrases.js';
import { poolFits } from '../common/pooling.js';
import { describeUncertainty } from '../common/reliability.js';
import type { Heterogeneity, Subgroup } from '../common/result.js';
import { compareGroups } from './heterogeneity.js';
import { describeScarcity } from './reliability.js';
import { compared, onScale, type Scaling } from './scales.js';

type Encoded = Sample & { covariates: EncodedDesign };
type Refit = (part: Encoded, isFirst: boolean) => Promise<Fit>;

/** A group whose own fit would lose more of its rows than this, in levels that have one arm in it, is about other rows. */
const mostLost = 0.05;

interface Fitting extends Group {
  by: string;
  label: string;
  /** One for each imputation, and the rows of the first. */
  fits: Fit[];
  sample?: Sample;
  fault?: string;
  /** Its difference, where it has that but no ratio. */
  difference?: Fit;
}

interface Report extends Record<'notes' | 'warnings', string[]> {
  subgroups: Subgroup[];
  fits: Fit[];
  heterogeneity: Heterogeneity;
}

export class Subgroups {
  private readonly groups: Fitting[];

  constructor(
    grouping: Account['covariates'],
    private readonly scaling: Scaling,
  ) {
    this.groups = grouping.flatMap(({ variable: by, series }) =>
      groupsOf(series).map((group) => ({ ...group, by, label: series.label, fits: [] })),
    );
  }

  /** Fits each group of one completed data set. */
  async add(sample: Encoded, whole: Fit, refit: Refit): Promise<void> {
    const losses = new Map(this.groups.map((group) => [group, lossIn(sample, group.rows)]));
    for (const group of this.groups.filter(({ fault }) => fault === undefined)) {
      // The groups of one variable are fitted alike, so that they can be compared.
      const loss = [...losses].find(([other, own]) => other.label === group.label && own)?.[1];
      const part = subsample(sample, group.rows);
      group.sample ??= part;
      try {
        requireArms(part);
        const fit =
          whole.within?.(group.rows) ??
          (loss && whole.scores
            ? acrossLevels(part, group.rows, whole.scores, loss.category)
            : await fitGroup(part, group.rows, whole.scores, () => refit(part, group.fits.length === 0)));
        if (!Number.isFinite(fit.value + (fit.se ?? 0)))
          throw new InputError('run-failed', 'Its fit gave no finite answer.');
        group.difference = fit;
        onScale([fit], this.scaling.scale, part);
        group.difference = undefined;
        const own = whole.scores ? undefined : losses.get(group);
        group.fits.push(own ? { ...fit, unreliable: [describeLoss(own)] } : fit);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        group.fault = error.message;
      }
    }
  }

  report(adjusts: boolean): Report {
    const where = ({ label, level }: Fitting): string => `${writeName(label)} = ${writeLiteral(level)}`;
    const fitted = this.groups.flatMap((group) =>
      group.sample && group.fault === undefined
        ? {
            ...group,
            sample: group.sample,
            fit: poolFits(group.fits, completeDfOf(group.sample)),
          }
        : [],
    );
    const withoutRatio = this.groups.filter(({ difference }) => difference);
    const heterogeneity = compareGroups(
      fitted.map((group) => ({
        variable: group.label,
        name: where(group),
        fits: onScale(group.fits, this.scaling.scale, group.sample),
      })),
    );
    return {
      fits: fitted.map(({ fit }) => fit),
      subgroups: fitted.map(({ by, level, rows, fit, fits, sample }) => {
        const unreliable = [
          ...(fit.unreliable ?? []),
          ...describeScarcity(sample, fit, adjusts),
          ...describeUncertainty(fit, sample.clusters),
        ].slice(0, 1);
        return {
          by,
          level,
          rows: rows.length - (fit.trimmed ?? 0),
          ...compared(fits, sample, this.scaling, completeDfOf(sample)),
          ...(unreliable.length > 0 && { unreliable }),
        };
      }),
      // The group that has no ratio may be the very one that differs.
      heterogeneity:
        withoutRatio.length > 0 && !((heterogeneity.p ?? 1) < 0.05) ? { ...heterogeneity, p: null } : heterogeneity,
      notes: this.groups.flatMap((group) =>
        group.fault === undefined || group.difference ? [] : `No effect is given for ${where(group)}. ${group.fault}`,
      ),
      warnings: [
        ...withoutRatio.map((group) => {
          const [control, treated] = (group.difference?.means ?? []).map(({ value }) =>
            rounded(value < 1e-9 && value > 0 ? 0 : value, 3),
          );
          return `No effect is given for ${where(group)}, where the outcome's mean is ${treated} if treated and ${control} if not. ${group.fault ?? ''}`;
        }),
        ...fitted.flatMap((group) => (group.fit.warnings ?? []).map((warning) => `Where ${where(group)}: ${warning}`)),
      ],
    };
  }
}

const completeDfOf = ({ clusters, rows }: Sample): number => (clusters?.count ?? rows - 1) - 1;

interface Loss {
  category: Category;
  share: number;
}

/** The share of a group's rows whose level has both arms in all the rows, but not in the group. */
function lossIn(sample: Sample, rows: Int32Array): Loss | undefined {
  const arms = recordedArms(sample);
  return (sample.covariates.categories ?? [])
    .filter(({ count }) => count >= fewestSparseLevels)
    .map((category) => {
      const [all, own] = [armRowsByLevel(sample, category), [0, 1].map(() => new Float64Array(category.count))];
      for (const row of rows) if (arms[row] <= 1) own[arms[row]][category.of[row]]++;
      const hasBoth = (counts: Float64Array[], row: number): boolean =>
        counts.every((arm) => arm[category.of[row]] > 0);
      const lost = sumOver(rows.length, (i) => Number(hasBoth(all, rows[i]) && !hasBoth(own, rows[i])));
      return { category, share: lost / rows.length };
    })
    .find(({ share }) => share > mostLost);
}

function describeLoss({ category, share }: Loss): string {
  return `${percent(share)} of its rows are in levels of ${writeName(category.label)} that have one arm in it, so its effect is that of the larger levels. Use auto, which compares the arms within whole levels.`;
}

/** The rows of a level share its fixed effect, so their errors count together. */
function acrossLevels(part: Sample, rows: Int32Array, scores: Scores, category: Category): Measure {
  return averageOfScores({ ...part, clusters: part.clusters ?? clustersOn(category, rows) }, rows, scores);
}

function requireArms(part: Sample): void {
  const [control, treated] = byArm(part).map(sum);
  if (Math.min(control, treated) < 2)
    throw new InputError(
      'positivity-separation',
      `It has ${counted(treated, 'treated row')} and ${counted(control, 'control row')}.`,
    );
  const { clusters } = part;
  if (
    clusters &&
    byArm(part).some((isOwn) => isConstant(Float64Array.from(clusters.of).filter((_, row) => isOwn[row])))
  )
    throw new InputError('positivity-separation', 'One of its arms is a single cluster.');
}

/** By models of the group's own. Those of all the rows serve only if they can tell groups apart, or if it is too small for any. */
async function fitGroup(
  part: Sample,
  rows: Int32Array,
  scores: Scores | undefined,
  refit: () => Promise<Fit>,
): Promise<Fit> {
  if (scores?.isFlexible) return averageOfScores(part, rows, scores);
  return refit().catch((error: unknown) => {
    if (!scores || !(error instanceof InputError) || error.code !== 'estimator-mismatch') throw error;
    const unreliable = ['It has too few rows for models of its own, and those of all the rows may not suit it.'];
    return { ...averageOfScores(part, rows, scores), unreliable };
  });
}

function averageOfScores(part: Sample, rows: Int32Array, scores: Scores): Measure {
  const [values, ofControl, membership, weights] = [
    scores.values,
    scores.ofControl,
    scores.membership,
    scores.weights,
  ].map((own) => pick(own, rows));
  const [total, arms] = [sum(membership), byArm(part, weights)];
  const hat = Hat.ofMeans(arms);
  const means = [ofControl, ofControl.map((own, row) => own + values[row])].map((own, arm) => {
    const value = sum(own) / total;
    const influence = own.map((score, row) => (score - value * membership[row]) / total);
    return { value, noise: { hat, loadings: arms[arm].map((weight) => weight / total), influence } };
  });
  return compareArms(part, means);
}
