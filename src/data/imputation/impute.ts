// Multiple imputation by chained equations that are compatible with the model of the outcome (Bartlett, Seaman, White
// and Carpenter, 2015): a value is proposed from the other covariates and the treatment, and weighed by the outcome.
import { InputError } from '../../model/finding.js';
import { writeName } from '../../model/names.js';
import type { Clusters } from '../../stats/errors.js';
import type { Family } from '../../stats/glm.js';
import { countBelow } from '../../stats/quantiles.js';
import { Random } from '../../stats/random.js';
import { indicesWhere, pick, sumOver, tabulate, withoutMissing } from '../../stats/vector.js';
import { counted } from '../../wording/phrases.js';
import type { Series } from '../series.js';
import { binaryLikelihoodOf, clusterLikelihoodOf, likelihoodOf } from './likelihood.js';
import { Predictors, type Covariate, type Incomplete } from './predictors.js';
import { DrawnRegression, type Drawing } from './regression.js';

export interface Imputed {
  covariates: Covariate[];
  outcome: Float64Array;
}

const rounds = 8;
const candidates = 16;
const fewestKnown = 10;
const mostLevels = 50;
/** Candidates are weighed in blocks of about this many rows. */
const rowsAtOnce = 20_000;

/** One covariate's missing values. */
interface Gap {
  place: number;
  /** The rows that get one value together: single rows or, for a variable of the clusters, whole clusters. */
  units: number[][];
  isOfClusters: boolean;
  isKnown: Float64Array;
  /** The values that occur, ascending. */
  observed: Float64Array;
}

/** A value for each unit and candidate, with the logarithm of its probability before the outcome is seen. */
type Proposer = (rows: number[]) => { values: number[]; logProbabilities: number[] };

function requireImputable({ label, values, levels = [] }: Series): void {
  const known = withoutMissing(values).length;
  if (known === values.length || (known >= fewestKnown && levels.length <= mostLevels)) return;
  const reason = known < fewestKnown ? `only ${counted(known, 'known value')}` : `more than ${mostLevels} levels`;
  throw new InputError(
    'bad-value',
    `${writeName(label)} has ${reason}, so it cannot be imputed. Use (missing: drop), or leave it out.`,
  );
}

/** For a variable that is the same throughout each cluster: its values, with those that a cluster's other rows give away. */
function byCluster(values: Float64Array, clusters?: Clusters): Float64Array | undefined {
  if (!clusters) return undefined;
  const own = new Float64Array(clusters.count).fill(NaN);
  let repeats = 0;
  for (const [row, cluster] of clusters.of.entries()) {
    if (Number.isNaN(values[row])) continue;
    if (Number.isNaN(own[cluster])) own[cluster] = values[row];
    else if (own[cluster] === values[row]) repeats++;
    else return undefined;
  }
  return repeats >= 3 * fewestKnown ? pick(own, clusters.of) : undefined;
}

export class Imputer {
  private readonly covariates: Covariate[];
  private readonly gaps: Gap[] = [];
  private readonly predictors: Predictors;
  private readonly family: Family;

  constructor(private readonly data: Incomplete) {
    const { clusters, outcome } = data;
    this.covariates = data.covariates.map((covariate, place) => {
      if (!covariate.series.values.some(Number.isNaN)) return covariate;
      const shared = byCluster(covariate.series.values, clusters);
      const series = { ...covariate.series, values: shared ?? covariate.series.values };
      requireImputable(series);
      const units = new Map<number, number[]>();
      series.values.forEach((value, row) => {
        const unit = shared && clusters ? clusters.of[row] : row;
        if (Number.isNaN(value) && !units.get(unit)?.push(row)) units.set(unit, [row]);
      });
      const isKnown = series.values.map((value) => Number(!Number.isNaN(value)));
      const observed = series.values.filter((_, row) => isKnown[row]).sort();
      if (units.size > 0)
        this.gaps.push({ place, units: [...units.values()], isOfClusters: shared !== undefined, isKnown, observed });
      return { ...covariate, series };
    });
    requireImputable(outcome);
    this.family = outcome.levels ? 'logistic' : 'linear';
    this.predictors = new Predictors(
      { ...data, covariates: this.covariates },
      this.filled(new Random(1, 'start')),
      this.family,
    );
  }

  /** One random completion of the covariates and the outcome. */
  draw(random: Random): Imputed {
    const { clusters, outcome } = this.data;
    const { groupings, strata } = this.predictors;
    const lots = tabulate(clusters?.count ?? strata.length, () => -Math.log(random.uniform()));
    const weights = clusters ? pick(lots, clusters.of) : lots;
    const drawing = { weights, groupings, strata, random };
    const recorded = weights.map((weight, row) => (Number.isNaN(outcome.values[row]) ? 0 : weight));
    const complete = recorded.map((weight, row) => (this.gaps.every(({ isKnown }) => isKnown[row]) ? weight : 0));
    const [covariates, all] = [this.filled(random), indicesWhere(strata.length)];
    const ofOutcome = (isFirst: boolean): { model: DrawnRegression; drawing: Drawing } => {
      const x = this.predictors.ofOutcome(covariates, all);
      // The values that fill the gaps at the start would flatten its slopes.
      const startsComplete = isFirst && complete.filter((weight) => weight > 0).length > 3 * x.columns;
      const own = { ...drawing, weights: startsComplete ? complete : recorded };
      return { model: new DrawnRegression(x, outcome.values, this.family, own), drawing: own };
    };
    for (let round = 0; round < rounds && this.gaps.length > 0; round++) {
      const fitted = ofOutcome(round === 0);
      for (const gap of this.gaps) {
        const own =
          round === 0 ? { ...drawing, weights: weights.map((weight, row) => weight * gap.isKnown[row]) } : drawing;
        this.redraw(covariates, gap, this.proposerFor(covariates, gap, own, round > 0), fitted.model, fitted.drawing);
      }
    }
    if (!outcome.values.some(Number.isNaN)) return { covariates, outcome: outcome.values };
    const { model } = ofOutcome(false);
    const samplerOf = outcome.levels ? undefined : model.sampler();
    const sample = (row: number): number => samplerOf?.(row)() ?? random.bernoulli(model.means[row]);
    return { covariates, outcome: outcome.values.map((value, row) => (Number.isNaN(value) ? sample(row) : value)) };
  }

  private filled(random: Random): Covariate[] {
    const covariates = [...this.covariates];
    for (const { place, units, observed } of this.gaps) {
      const { variable, series } = covariates[place];
      const values = series.values.slice();
      for (const rows of units) {
        const value = observed[random.integer(observed.length)];
        for (const row of rows) values[row] = value;
      }
      covariates[place] = { variable, series: { ...series, values } };
    }
    return covariates;
  }

  /** With the current value among a number's candidates, a few of them are enough for an exact draw (Andrieu, Doucet and Holenstein, 2010). */
  private proposerFor(
    covariates: Covariate[],
    { place, observed, isOfClusters }: Gap,
    whole: Drawing,
    keepsCurrent: boolean,
  ): Proposer {
    const { values, levels } = covariates[place].series;
    const x = this.predictors.ofCovariate(covariates, covariates[place]);
    const drawing = isOfClusters ? { ...whole, groupings: [] } : whole;
    if (!levels) {
      const samplerOf = new DrawnRegression(x, values, 'linear', drawing).sampler(!isOfClusters);
      const nearest = (value: number): number => {
        const above = Math.min(Math.max(countBelow(observed, value), 1), observed.length - 1);
        return observed[value - observed[above - 1] < observed[above] - value ? above - 1 : above];
      };
      const logProbabilities = Array<number>(candidates).fill(0);
      return ([row]) => {
        const sample = samplerOf(row);
        return {
          logProbabilities,
          values: logProbabilities.map((_, k) => (k === 0 && keepsCurrent ? values[row] : nearest(sample()))),
        };
      };
    }
    // A logistic model for each level against the later ones.
    const codes = [...new Set(observed)];
    const probabilities = codes.slice(0, -1).map((code) => {
      const weights = drawing.weights.map((weight, row) => (values[row] >= code ? weight : 0));
      return new DrawnRegression(
        x,
        values.map((value) => Number(value === code)),
        'logistic',
        { ...drawing, weights },
      ).means;
    });
    return ([row]) => {
      let left = 1;
      const own = probabilities.map((probability) => left - (left *= 1 - probability[row]));
      return { values: codes, logProbabilities: [...own, left].map(Math.log) };
    };
  }

  private redraw(
    covariates: Covariate[],
    { place, units, isOfClusters }: Gap,
    propose: Proposer,
    model: DrawnRegression,
    drawing: Drawing,
  ): void {
    const y = this.data.outcome.values;
    const ofRow = this.family === 'linear' ? likelihoodOf(y, model, drawing) : binaryLikelihoodOf(y);
    const ofUnit =
      isOfClusters && this.data.clusters ? clusterLikelihoodOf(y, model, this.data.clusters, drawing) : undefined;
    const size = Math.ceil(rowsAtOnce / candidates / units[0].length);
    for (let first = 0; first < units.length; first += size) {
      const block = units.slice(first, first + size).map((rows) => ({ rows, ...propose(rows) }));
      const length = sumOver(block.length, (u) => block[u].rows.length * block[u].values.length);
      const [rows, tried] = [new Int32Array(length), new Float64Array(length)];
      let filled = 0;
      for (const unit of block)
        for (const value of unit.values)
          for (const row of unit.rows) {
            rows[filled] = row;
            tried[filled++] = value;
          }
      const trial = covariates.map(({ variable, series }, j) => ({
        variable,
        series: { ...series, values: j === place ? tried : pick(series.values, rows) },
      }));
      const predictors = this.predictors.ofOutcome(trial, rows).times(model.coefficients);
      let at = 0;
      for (const { rows: own, values, logProbabilities } of block) {
        const [row] = own;
        const logs = logProbabilities.map((probability) => {
          at += own.length;
          if (ofUnit) return probability + ofUnit(own, predictors.subarray(at - own.length, at));
          return Number.isNaN(y[row])
            ? probability
            : probability + ofRow(row, model.respond(predictors[at - 1] + model.offsets[row]));
        });
        const value = values[drawIndex(logs, drawing.random)];
        for (const member of own) covariates[place].series.values[member] = value;
      }
    }
  }
}

function drawIndex(logs: number[], random: Random): number {
  const top = Math.max(...logs);
  const probabilities = logs.map((log) => Math.exp(log - top));
  let left = random.uniform() * probabilities.reduce((a, b) => a + b);
  return Math.max(
    probabilities.findIndex((probability) => (left -= probability) < 0),
    0,
  );
}
