import { treatedWhole, type Arm } from '../../../data/sample.js';
import { withLevels, type Series } from '../../../data/series.js';
import { writeLiteral, writeName } from '../../../model/names.js';
import type { Clusters } from '../../../stats/errors.js';
import { Random } from '../../../stats/random.js';
import { indicesWhere, sumOver } from '../../../stats/vector.js';
import type { ArmCohort } from '../cohort.js';

/** Rows that share some covariate values and are all in one arm. */
export interface Region {
  /** `level` is one level of one variable, `cell` is levels of several, and `range` is an interval of a number. */
  kind: 'level' | 'cell' | 'range';
  /** The model's variables, and the series of them, that mark it out. */
  variables: string[];
  labels: string[];
  /** The condition that a row is in it, in the language's own words. */
  condition: string;
  rows: number;
  /** Of a level or a cell: the sum of their sampling weights. */
  weight?: number;
  /** The arm that it lacks. */
  absent: Arm;
}

type Covariate = ArmCohort['covariates'][number];

/** A number with this few distinct values is also looked at level by level. */
const fewValues = 10;
/** Pairs of discrete covariates are searched when there are no more covariates than this. */
const mostForPairs = 30;
const screenedRows = 5000;

/** Finds regions without a model of the propensity, so that no shape of rule can hide from it. */
export class RegionFinder {
  private readonly treated: Float64Array;
  private readonly shares: [number, number];
  private readonly assigned?: Clusters;

  constructor(
    private readonly cohort: ArmCohort,
    private readonly propensity: Float64Array,
  ) {
    this.treated = cohort.sample.treated;
    const share = sumOver(this.treated.length, (row) => this.treated[row]) / this.treated.length;
    this.shares = [1 - share, share];
    this.assigned = treatedWhole(cohort.sample);
  }

  /** One list for each way of cutting up the rows. The regions of one list share no row. */
  partitions(): Region[][] {
    const { covariates } = this.cohort;
    const discrete = covariates.filter(({ series }) => series.levels ?? hasFewValues(series));
    const coded = discrete.map((covariate) => ({ ...covariate, series: withLevels(covariate.series) }));
    const single = covariates.map((covariate) =>
      covariate.series.levels ? this.cells([covariate]) : this.ranges(covariate),
    );
    // A cell adds nothing when one of its variables shows a region alone.
    const unremarkable = coded.filter(({ series }) => !single.flat().some(({ labels }) => labels[0] === series.label));
    const pairs =
      unremarkable.length > mostForPairs
        ? []
        : unremarkable.flatMap((a, i) => unremarkable.slice(i + 1).map((b) => this.cells([a, b])));
    const whole = coded.length > 1 ? this.cells(coded) : [];
    const isWholeNew =
      [...single, ...pairs].every((regions) => regions.length === 0) || rowsIn(whole) > 0.9 * this.treated.length;
    return [...single, ...pairs, ...(isWholeNew ? [whole] : [])].filter((regions) => regions.length > 0);
  }

  private cells(covariates: Covariate[]): Region[] {
    const cells = groupRows(
      this.treated.length,
      covariates.map(({ series }) => series),
    );
    return cells.flatMap((rows): Region[] => {
      const absent = this.treated[rows[0]] ? 0 : 1;
      if (rows.some((row) => this.treated[row] === absent)) return [];
      if (covariates.length > 1 && !this.isSurprising(rows, absent)) return [];
      const condition = covariates.map(
        ({ series }) => `${writeName(series.label)} == ${writeLiteral(series.levels?.[series.values[rows[0]]] ?? '')}`,
      );
      return [
        {
          ...region(covariates.length > 1 ? 'cell' : 'level', covariates, condition.join(' and '), rows.length, absent),
          weight: sumOver(rows.length, (i) => this.cohort.sample.weights?.[rows[i]] ?? 1),
        },
      ];
    });
  }

  private ranges(covariate: Covariate): Region[] {
    const { values, label } = covariate.series;
    const name = writeName(label);
    if (!this.mayHaveRange(values)) return [];
    const order = indicesWhere(values.length).sort((a, b) => values[a] - values[b]);
    const runs = oneArmedRuns(order, values, this.treated).filter(({ start, end }) => end - start >= 5);
    // A rule that fixes every row's arm shows in a small sample too, where no single run would be surprising.
    const isRule = runs.length <= 4 && sumOver(runs.length, (i) => runs[i].end - runs[i].start) === order.length;
    return runs.flatMap(({ start, end }): Region[] => {
      const absent = this.treated[order[start]] ? 0 : 1;
      if (!isRule && (end - start < 0.05 * order.length || !this.isSurprising(order.subarray(start, end), absent)))
        return [];
      const [low, high] = [values[order[start]], values[order[end - 1]]];
      const bounds = [
        ...(start > 0 ? [`${name} >= ${roundestBound(low, values[order[start - 1]])}`] : []),
        ...(end < order.length ? [`${name} <= ${roundestBound(high, values[order[end]])}`] : []),
      ];
      return [
        region('range', [covariate], low === high ? `${name} == ${low}` : bounds.join(' and '), end - start, absent),
      ];
    });
  }

  /** Sorting all of many rows is slow. A range that counts has 5% of them, so it shows in a few thousand too. */
  private mayHaveRange(values: Float64Array): boolean {
    if (values.length <= 2 * screenedRows) return true;
    const random = new Random(1, 'ranges');
    const order = new Int32Array(screenedRows)
      .map(() => random.integer(values.length))
      .sort((a, b) => values[a] - values[b]);
    return oneArmedRuns(order, values, this.treated).some(({ start, end }) => end - start >= 0.03 * screenedRows);
  }

  /**
   * Many regions are searched, so one counts only when chance is no explanation: the propensity score model
   * expects 15 rows of the absent arm there. For a tenth of all rows or more 8 will do, if the arm's
   * overall share predicts 20. Clusters that were treated whole count as one row each.
   */
  private isSurprising(rows: ArrayLike<number>, absent: Arm): boolean {
    const expectedTreated = sumOver(rows.length, (i) => this.propensity[rows[i]]);
    const { assigned } = this;
    const units = assigned ? new Set(Array.from(rows, (row) => assigned.of[row])).size : rows.length;
    const expected = ((absent ? expectedTreated : rows.length - expectedTreated) * units) / rows.length;
    const isLarge = rows.length >= this.treated.length / 10;
    return expected >= 15 || (isLarge && expected >= 8 && units * this.shares[absent] >= 20);
  }
}

export function rowsIn(regions: Region[]): number {
  return sumOver(regions.length, (i) => regions[i].rows);
}

function region(kind: Region['kind'], covariates: Covariate[], condition: string, rows: number, absent: Arm): Region {
  const variables = [...new Set(covariates.map(({ variable }) => variable))];
  return { kind, variables, labels: covariates.map(({ series }) => series.label), condition, rows, absent };
}

/** The number with the fewest digits that lies at or past `inside`, and short of `outside`. */
function roundestBound(inside: number, outside: number): number {
  if (Number.isInteger(inside)) return inside;
  for (let digits = 1; digits < 16; digits++) {
    const bound = [inside, (inside + outside) / 2]
      .map((value) => Number(value.toPrecision(digits)))
      .find((value) => value !== outside && (value - inside) * (outside - value) >= 0);
    if (bound !== undefined) return bound;
  }
  return inside;
}

function hasFewValues({ values }: Series): boolean {
  const seen = new Set<number>();
  return values.every((value) => seen.add(value).size <= fewValues);
}

/** The rows of each combination of levels that occurs. */
function groupRows(rows: number, series: Series[]): number[][] {
  let groups = [Array.from({ length: rows }, (_, row) => row)];
  for (const { values } of series) {
    groups = groups.flatMap((group) => {
      const parts: number[][] = [];
      for (const row of group) (parts[values[row]] ??= []).push(row);
      return Object.values(parts);
    });
  }
  return groups;
}

/** The longest stretches of the sorted rows that are all in one arm. Rows of equal value are never parted. */
function oneArmedRuns(
  order: Int32Array,
  values: Float64Array,
  treated: Float64Array,
): { start: number; end: number }[] {
  const runs: { start: number; end: number }[] = [];
  for (let start = 0, end = 1; start < order.length; start = end++) {
    const arm = treated[order[start]];
    let isMixed = false;
    for (; end < order.length && values[order[end]] === values[order[start]]; end++)
      isMixed ||= treated[order[end]] !== arm;
    if (isMixed) continue;
    const last = runs.at(-1);
    if (last?.end === start && treated[order[last.start]] === arm) last.end = end;
    else runs.push({ start, end });
  }
  return runs;
}
