// A survey's design: its sampling weights, and its strata of sampling units.
import type { Rows } from '../data/sample.js';
import type { Series } from '../data/series.js';
import type { Model } from '../model/model.js';
import { writeLiteral, writeName } from '../model/names.js';
import type { Span } from '../model/source.js';
import { clustersOf, clustersOn, type Clusters } from '../stats/errors.js';
import { indicesWhere, pick } from '../stats/vector.js';
import { withMeanOne } from '../stats/weights.js';
import { counted, listOf, rounded } from '../wording/phrases.js';
import { clusterName, strataName, weightsName } from './design-names.js';
import { fail } from './faults.js';
import type { Source } from './source.js';

export function spanOfOption({ data }: Model, option: string): Span {
  return data?.options.find(({ name }) => name.value === option)?.value.span ?? { start: 0, end: 0 };
}

/** The weight of each row of the table, if it has any. */
export function samplingWeightsOf({ model, table, seriesOf }: Source): Float64Array | undefined {
  const series = seriesOf(weightsName).at(0);
  if (!series) return undefined;
  const { label, values } = series;
  const refuse = (problem: string): never =>
    fail({
      code: 'bad-value',
      message: `The sampling weight ${writeName(label)} ${problem}`,
      span: spanOfOption(model, 'weights'),
    });
  const negative = indicesWhere(values.length, (row) => values[row] < 0);
  if (negative.length > 0)
    refuse(
      `is below 0 in ${counted(negative.length, 'row')}, first in ${table.place(negative[0])}, where it is ${Number(rounded(values[negative[0]]))}. Correct it or, if it marks a missing value, list it in (na: "…").`,
    );
  if (!values.some((weight) => weight > 0)) refuse('is 0 in every row that has one, so no row stands for anyone.');
  return values;
}

/** Surveys number their sampling units afresh in each stratum. */
export function nestedIn(strata: Series, units: Series): Series {
  const width = units.levels?.length ?? 0;
  const codes = units.values.map((unit, row) => strata.values[row] * width + unit);
  const levels = [...new Set(codes)].filter((code) => !Number.isNaN(code));
  const places = new Map(levels.map((code, place) => [code, place]));
  return {
    ...units,
    levels,
    codes: undefined,
    unnested: units.values,
    values: codes.map((code) => places.get(code) ?? NaN),
  };
}

/** Every sampling unit of the table stays in the design, whether or not it has a row of the question. */
function designOn(source: Source, rows: Int32Array, weights?: Float64Array): Clusters {
  const [units, strata] = [clusterName, strataName].map((name) => source.seriesOf(name).at(0));
  const sampled = indicesWhere(source.table.rows, (row) =>
    [units?.values, strata?.values, weights].every((values) => !Number.isNaN(values?.[row] ?? 0)),
  );
  const all = clustersOf(units ? pick(units.values, sampled) : sampled);
  const [numbers, stratumOf] = [new Int32Array(source.table.rows), new Int32Array(all.count)];
  sampled.forEach((row, i) => {
    numbers[row] = all.of[i];
    stratumOf[all.of[i]] = strata?.values[row] ?? 0;
  });
  const sizes = new Int32Array(strata?.levels?.length ?? 1);
  for (const stratum of stratumOf) sizes[stratum]++;
  const lonely = (strata?.levels ?? []).filter((_, stratum) => sizes[stratum] === 1);
  if (strata && lonely.length > 0)
    fail({
      code: 'bad-value',
      message: `${lonely.length > 1 ? 'The strata' : 'The stratum'} ${listOf(lonely.map(writeLiteral), 'and', 5)} of ${writeName(strata.label)} ${lonely.length > 1 ? 'each have' : 'has'} one ${units ? 'sampling unit' : 'row'}, from which no variance can be estimated. Merge ${lonely.length > 1 ? 'each' : 'it'} with a similar stratum, in a variable computed with from. If the file is part of a survey, use all of it and select with where.`,
      span: spanOfOption(source.model, 'strata'),
    });
  return clustersOn({ of: numbers, count: all.count, strata: { of: stratumOf, sizes }, areRows: !units }, rows);
}

/** How these rows were sampled. */
export function samplingOf(source: Source, rows: Int32Array): Pick<Rows, 'weights' | 'clusters'> {
  const [weights, units] = [samplingWeightsOf(source), source.seriesOf(clusterName).at(0)];
  const isDesigned = source.seriesOf(strataName).length > 0 || (weights !== undefined && units !== undefined);
  return {
    weights: weights && withMeanOne(pick(weights, rows)),
    clusters: isDesigned ? designOn(source, rows, weights) : units && clustersOf(pick(units.values, rows)),
  };
}
