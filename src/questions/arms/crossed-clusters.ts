// Clusters are taken to be numbered afresh in each stratum. Where they are not, the strata cut each into pieces.
import { clusterName, strataName } from '../../cohort/design-names.js';
import { spanOfOption } from '../../cohort/survey.js';
import type { Finding } from '../../model/finding.js';
import { writeName } from '../../model/names.js';
import { clustersOf } from '../../stats/errors.js';
import { upperTailOfF } from '../../stats/inference/wald.js';
import { pick, sumOver } from '../../stats/vector.js';
import type { CheckSetting } from '../kind-contract.js';
import type { ArmCohort } from './cohort.js';

const level = 0.001;

function meansBy(values: ArrayLike<number>, labels: ArrayLike<number>): { of: Int32Array; means: Float64Array } {
  const { of, count } = clustersOf(labels);
  const [totals, sizes] = [0, 1].map(() => new Float64Array(count));
  of.forEach((group, i) => {
    totals[group] += values[i];
    sizes[group]++;
  });
  return { of, means: totals.map((total, group) => total / sizes[group]) };
}

/** The p-value of an analysis of variance: do the pieces that have one id resemble each other, across strata? */
function testIds(values: Float64Array, [pieces, strata, ids]: Float64Array[]): number {
  const [means, stratumOf, idOf] = [values, strata, ids].map((own) => meansBy(own, pieces).means);
  const ofStrata = meansBy(means, stratumOf.map(Math.round));
  const centred = means.map((own, piece) => own - ofStrata.means[ofStrata.of[piece]]);
  const ofIds = meansBy(centred, idOf.map(Math.round));
  const between = sumOver(means.length, (piece) => ofIds.means[ofIds.of[piece]] ** 2);
  const within = sumOver(means.length, (piece) => (centred[piece] - ofIds.means[ofIds.of[piece]]) ** 2);
  const [tested, left] = [ofIds.means.length - 1, means.length - ofStrata.means.length - ofIds.means.length + 1];
  // Surveys with two or three units in a stratum do number them afresh.
  return tested > 3 && left > 0 && between > 1e-12 ? upperTailOfF(between / tested / (within / left), tested, left) : 1;
}

export function clustersShouldNest({ source }: CheckSetting, { rows, sample }: ArmCohort): Finding[] {
  const [units, strata] = [clusterName, strataName].map((name) => source.seriesOf(name).at(0));
  if (!units?.unnested || !strata) return [];
  const design = [units.values, strata.values, units.unnested].map((own) => pick(own, rows));
  const alike = (['treated', 'outcome'] as const).find((field) => testIds(sample[field], design) < level);
  if (!alike) return [];
  const [cluster, stratum] = [units, strata].map(({ label }) => writeName(label));
  const message = `Each ${cluster} is taken to be a different sampling unit in each ${stratum}, but rows of one ${cluster} are alike in their ${alike === 'treated' ? 'treatment' : 'outcome'} across strata. If it is one cluster in all of them, the intervals are too narrow: remove strata, and adjust for ${stratum} if need be.`;
  return [{ code: 'suspect-column', message, span: spanOfOption(source.model, 'strata') }];
}
