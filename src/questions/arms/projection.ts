// The best linear projection of the effect on the variables of `by` (Semenova and Chernozhukov, 2021).
import type { Account } from '../../cohort/measure.js';
import { mainEffects, rawColumnsOf, type EncodedDesign } from '../../data/design.js';
import type { Sample } from '../../data/sample.js';
import { crossed } from '../../data/widen.js';
import type { Fit, FitContext } from '../../estimators/arms/contract.js';
import { sparseCategoryOf } from '../../estimators/arms/sparse-levels.js';
import { attempt, onInputError } from '../../model/finding.js';
import { clustersOf } from '../../stats/errors.js';
import { waldStatistic, waldTest, type Estimates } from '../../stats/inference/wald.js';
import { mean } from '../../stats/vector.js';
import type { Heterogeneity } from '../common/result.js';
import { slopesDiffer } from './crossing.js';
import { coefficientsOf, plainScores, regress } from './heterogeneity.js';

export interface Slopes extends Estimates {
  names: string[];
}

const mostColumns = 60;
/** Products of the variables with the other terms join the models if they move a slope by this many standard errors. */
const material = 1;

/** From the fit's own doubly robust scores, or else from those of penalised linear models. Undefined where it is about fewer rows. */
export async function projectOnGroups(
  sample: Sample & { covariates: EncodedDesign },
  whole: Fit,
  grouping: Account['covariates'],
  refit: (sample: Sample) => Promise<Fit>,
  context: FitContext<unknown>,
): Promise<Slopes | undefined> {
  const by = [...new Set(grouping.map(({ variable }) => variable))];
  const seriesOf = (name: string): Account['covariates'][number]['series'][] =>
    grouping.flatMap(({ variable, series }) => (variable === name ? series : []));
  const columns = attempt(() => rawColumnsOf(mainEffects(by), seriesOf, sample.rows));
  if (!columns || columns.length > Math.min(mostColumns, sample.rows / 10) || sample.system) return undefined;
  if (!whole.scores && whole.trimmed) return undefined;
  const centred = columns.map(({ values }) => ((centre) => values.map((value) => value - centre))(mean(values)));
  const sparse = sparseCategoryOf(sample);
  // The scores of one level share its estimated effects.
  const clusters = sample.clusters ?? (sparse && clustersOf(sparse.of));
  const slopesIn = async (own: typeof sample, fit?: Fit): Promise<Slopes | undefined> => {
    const scores = whole.scores
      ? (fit ?? (await refit(own).catch(onInputError(undefined))))?.scores
      : await plainScores(own, context);
    if (!scores) return undefined;
    const { kept, ...slopes } = regress(scores, centred, clusters);
    return { ...slopes, names: kept.map((j) => columns[j].name) };
  };
  const plain = await slopesIn(sample, whole);
  const wider = whole.scores?.isFlexible ? undefined : attempt(() => crossed(sample.covariates, by));
  if (!plain || !wider || !slopesDiffer(sample, wider.matrix)) return plain;
  const other = await slopesIn({ ...sample, covariates: wider });
  const isMoved = (value: number, j: number): boolean =>
    (value - plain.values[j]) ** 2 > material ** 2 * plain.covariance.row(j)[j];
  return other?.values.some(isMoved) ? other : plain;
}

/** There is one for each imputation. */
export function testProjection(all: (Slopes | undefined)[]): Heterogeneity {
  const alike = all.flatMap((own) => (own && own.names.join() === all[0]?.names.join() ? own : []));
  if (alike.length < all.length || alike.length === 0) return { p: null, projection: [] };
  return {
    p: waldTest(alike) ?? null,
    statistic: waldStatistic(alike),
    projection: coefficientsOf(alike[0].names, alike),
  };
}
