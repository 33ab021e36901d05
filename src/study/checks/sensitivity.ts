// The robustness value (Cinelli and Hazlett, 2020) and the E-value (VanderWeele and Ding, 2017).
import { balancingWeights, fitPropensity } from '../../estimators/binary/propensity.js';
import type { Design } from '../../data/design.js';
import { adjustedFor, type Benchmark, type CheckResult, type Sensitivity } from '../../model/checks.js';
import { sigmoid } from '../../model/functions.js';
import { averageOf } from '../../model/model.js';
import { writeName } from '../../model/names.js';
import type { Result } from '../../model/result.js';
import { listNames, percent, rounded } from '../../model/wording.js';
import { Cholesky } from '../../stats/cholesky.js';
import { interval95, standardError } from '../../stats/errors.js';
import { Glm } from '../../stats/glm.js';
import { weakPenalty } from '../../stats/learners/learn.js';
import { LeastSquares } from '../../stats/least-squares.js';
import { Matrix } from '../../stats/matrix.js';
import { dot, mean, pick, sum, variance } from '../../stats/vector.js';
import type { ArmCohort, DoseCohort } from '../cohort.js';

type Answer = Pick<Result, 'estimand' | 'value' | 'se' | 'interval' | 'contrast' | 'label'>;

const expected = 'A hidden confounder as strong as the strongest observed one could not explain the effect away.';
const mostBenchmarks = 10;
const closeCorrelation = 0.7;

/** The share of a response's remaining variance that each group of columns explains, given all the others. */
function partialShares(x: Matrix, y: Float64Array, groups: Int32Array[]): number[] {
  const factor = new Cholesky(x.gram(new Float64Array(x.rows).fill(1)));
  const { coefficients, residuals } = new LeastSquares(x).project(y);
  return groups.map((columns) => {
    const inverse = Matrix.ofColumns(
      Array.from(columns, (j) => pick(factor.solve(new Float64Array(x.columns).fill(1, j, j + 1)), columns)),
    );
    const own = pick(coefficients, columns);
    const explained = dot(own, new Cholesky(inverse).solve(own));
    return explained / (explained + dot(residuals, residuals)) || 0;
  });
}

/** Groups of variables so closely correlated that each looks weak given the others. */
function alikeIn({ matrix, variables }: Pick<Design, 'matrix' | 'variables'>): string[][] {
  const gram = matrix.gram(new Float64Array(matrix.rows).fill(1));
  const covariance = (i: number, j: number): number =>
    gram.row(j + 1)[i + 1] - (gram.row(i + 1)[0] * gram.row(j + 1)[0]) / matrix.rows;
  const groups = new Map(variables.map((name) => [name, [name]]));
  variables.forEach((name, j) => {
    for (let i = 0; i < j; i++) {
      const [own = [], other = []] = [groups.get(name), groups.get(variables[i])];
      if (own === other || !(covariance(i, j) ** 2 > closeCorrelation ** 2 * covariance(i, i) * covariance(j, j)))
        continue;
      for (const member of own) groups.set(member, other);
      other.push(...own);
    }
  });
  return [...new Set(groups.values())].filter(({ length }) => length > 1);
}

/** Their Eq. 22, for a confounder once as strong. */
function benchmarksOf(
  { matrix, variables }: Design,
  exposure: Float64Array,
  outcome: Float64Array,
  linear: Sensitivity['linear'],
): Benchmark[] {
  const names = [...[...new Set(variables)].map((name) => [name]), ...alikeIn({ matrix, variables })];
  const groups = names.map((some) => Int32Array.from(variables.flatMap((own, j) => (some.includes(own) ? j + 1 : []))));
  const [ofExposure, ofResponse] = [
    partialShares(matrix, exposure, groups),
    partialShares(matrix.withColumns([exposure]), outcome, groups),
  ];
  const odds = (share: number): number => share / (1 - share);
  return names
    .map((some, k) => {
      const ofTreatment = Math.min(odds(ofExposure[k]), 0.999);
      const ofOutcome = Math.min(((1 + ofTreatment) / (1 - ofTreatment)) * odds(ofResponse[k]), 1);
      return {
        name: some.join(' + '),
        ...(some.length > 1 && { together: some }),
        ofTreatment,
        ofOutcome,
        adjusted: adjustedFor(linear, ofTreatment, ofOutcome),
      };
    })
    .sort((a, b) => Math.abs(b.adjusted - linear.value) - Math.abs(a.adjusted - linear.value))
    .slice(0, mostBenchmarks);
}

/** Their Eq. 18, for an estimate that is `critical` errors from being explained. */
function robustnessValueOf({ value, se, freedom }: Sensitivity['linear'], critical = 0): number {
  const [whole, needed] = [Math.abs(value / se) / Math.sqrt(freedom), critical / Math.sqrt(freedom - 1)];
  const left = whole - needed;
  if (!(left > 0)) return 0;
  // Past this, explaining more of the outcome would narrow the interval.
  if (whole * needed > 1) return (whole ** 2 - needed ** 2) / (1 + whole ** 2);
  return 2 / (1 + Math.sqrt(1 + 4 / left ** 2));
}

/** The risk without the treatment, given the difference that it makes. Between two doses, a logistic model gives the risk halfway. */
function baselineOf(cohort: ArmCohort | DoseCohort, { estimand, contrast }: Answer): (effect: number) => number {
  const { outcome, outcomeType, covariates } = cohort.sample;
  if (cohort.kind === 'binary') {
    const { sample } = cohort;
    const weights = balancingWeights(sample, { propensity: fitPropensity(sample).fitted }, averageOf(estimand)).map(
      (weight, row) => (sample.treated[row] === 0 ? weight : 0),
    );
    return () => dot(weights, outcome) / sum(weights);
  }
  if (!contrast || outcomeType !== 'binary') return () => mean(outcome);
  const { dose } = cohort.sample;
  const { coefficients } = new Glm(covariates.matrix.withColumns([dose]), outcome, 'logistic', {
    penalty: weakPenalty,
  });
  const risks = [contrast.control, contrast.treated].map((at) =>
    mean(
      covariates.matrix
        .withColumns([dose.map(() => Number(at))])
        .times(coefficients)
        .map(sigmoid),
    ),
  );
  return (effect) => mean(risks) - effect / 2;
}

function eValuesOf(cohort: ArmCohort | DoseCohort, answer: Answer): Pick<Sensitivity, 'eValue' | 'eValueOfInterval'> {
  const { outcome, outcomeType } = cohort.sample;
  const { value, interval } = answer;
  const riskGiven = baselineOf(cohort, answer);
  const eValueAt = (effect: number): number | null => {
    const risk = riskGiven(effect);
    const ratio =
      outcomeType === 'binary' ? (risk + effect) / risk : Math.exp((0.91 * effect) / Math.sqrt(variance(outcome)));
    const above = Math.max(ratio, 1 / ratio);
    return ratio > 0 && Number.isFinite(above * above) ? above + Math.sqrt(above * (above - 1)) : null;
  };
  return {
    eValue: eValueAt(value),
    eValueOfInterval: interval && eValueAt(Math.min(Math.max(0, interval[0]), interval[1])),
  };
}

/** The treatment as a number, of which one unit is what the estimate compares. */
export function exposureIn(cohort: ArmCohort | DoseCohort, contrast: Result['contrast']): Float64Array {
  if (cohort.kind === 'binary') return cohort.sample.treated;
  const step = contrast ? Number(contrast.treated) - Number(contrast.control) : 1;
  return cohort.sample.dose.map((dose) => dose / step);
}

export function sensitivityOf(cohort: ArmCohort | DoseCohort, answer: Answer): CheckResult {
  const { covariates, outcome, rows, clusters } = cohort.sample;
  const exposure = exposureIn(cohort, answer.contrast);
  const model = new LeastSquares(covariates.matrix);
  const [ofExposure, ofOutcome] = [exposure, outcome].map((own) => model.project(own).residuals);
  const value = dot(ofExposure, ofOutcome) / dot(ofExposure, ofExposure);
  const residuals = ofOutcome.map((own, row) => own - value * ofExposure[row]);
  const freedom = rows - model.rank - 1;
  const linear = { value, freedom, se: Math.sqrt(dot(residuals, residuals) / freedom / dot(ofExposure, ofExposure)) };
  if (freedom < 2 || !(linear.se > 0) || !Number.isFinite(value + linear.se))
    return {
      name: 'sensitivity',
      verdict: 'inconclusive',
      expected,
      found: 'A linear regression leaves no variance for a confounder to explain.',
    };
  const scores = residuals.map((own, row) => own * ofExposure[row]);
  const critical = clusters
    ? interval95(0, standardError(scores, clusters) / dot(ofExposure, ofExposure) / linear.se, clusters.count - 1)[1]
    : interval95(0, 1, freedom - 1)[1];
  const figures: Sensitivity = {
    linear,
    robustnessValue: robustnessValueOf(linear),
    robustnessValueOfInterval: robustnessValueOf(linear, critical),
    benchmarks: benchmarksOf(covariates, exposure, outcome, linear),
    ...eValuesOf(cohort, answer),
  };
  return { name: 'sensitivity', expected, ...judge(figures, answer), ...figures };
}

function judge(figures: Sensitivity, { value, se, interval, label }: Answer): Pick<CheckResult, 'verdict' | 'found'> {
  const { linear, robustnessValue, robustnessValueOfInterval, benchmarks, eValue, eValueOfInterval } = figures;
  const strongest = benchmarks.at(0);
  const found = [
    `To bring the effect to zero, one would have to explain ${percent(robustnessValue)} of the remaining variance of both treatment and outcome (the robustness value), or ${percent(robustnessValueOfInterval)} to bring its interval there.`,
    strongest &&
      `One as strong as ${strongest.together ? `${listNames(strongest.together)} together` : writeName(strongest.name)} could move it from ${rounded(linear.value, 3)} to ${rounded(strongest.adjusted, 3)}.`,
    eValue !== null &&
      `The E-value is ${rounded(eValue, 3)}${eValueOfInterval === null ? '' : `, and ${rounded(eValueOfInterval, 3)} for the interval`}.`,
  ]
    .filter(Boolean)
    .join(' ');
  const unsure = (reason: string): ReturnType<typeof judge> => ({
    verdict: 'inconclusive',
    found: `${found} ${reason}`,
  });
  if (Math.abs(value - linear.value) > Math.max(2 * (se ?? linear.se), Math.abs(value) / 4))
    return unsure(`The robustness value is that of a linear regression, whose effect is far from that of ${label}.`);
  if (!strongest) return unsure('No observed confounder gives a scale to judge that by.');
  if (strongest.adjusted * linear.value <= 0) return { verdict: 'fail', found };
  return interval && interval[0] <= 0 && interval[1] >= 0
    ? unsure('The interval already holds zero.')
    : { verdict: 'pass', found };
}
