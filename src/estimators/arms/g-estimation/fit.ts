// The effect is zᵀψ, where z is 1 and any terms that were written as products with the treatment. ψ leaves the outcome,
// less the effect of the treatment that a row had, uncorrelated with z times what its propensity score does not predict.
import { weighted, type Sample } from '../../../data/sample.js';
import { InputError } from '../../../model/finding.js';
import { Cholesky } from '../../../stats/cholesky.js';
import { measureOf, type Linearisation } from '../../../stats/inference/linearisation.js';
import { Matrix } from '../../../stats/matrix.js';
import { dot, isConstant, mean, variance } from '../../../stats/vector.js';
import { listOf } from '../../../wording/phrases.js';
import { compareArms, sharesOf } from '../arm-means.js';
import type { Fit } from '../contract.js';
import { populations } from '../populations.js';
import { describeVaryingEffect } from '../varying-effect.js';
import { partialOut, type Context } from './nuisances.js';

export async function fit(sample: Sample, context: Context): Promise<Fit> {
  const { treated, outcome, rows } = sample;
  const varying = (sample.modifiers ?? [])
    .filter(({ values }) => !isConstant(values))
    .map((own) => ({ ...own, centre: mean(own.values), scale: Math.sqrt(variance(own.values)) }));
  const ones = outcome.map(() => 1);
  const all = [ones, ...varying.map(({ values, centre, scale }) => values.map((own) => (own - centre) / scale))];
  // Within a subgroup, a product with its own level repeats another term.
  const { redundant } = new Cholesky(Matrix.ofColumns(all).gram(ones));
  const [terms, modifiers] = [
    all.filter((_, j) => !redundant.includes(j)),
    varying.filter((_, j) => !redundant.includes(j + 1)),
  ];
  const left = await partialOut(sample, terms, context);
  const { weights, propensity, hat } = left;
  const [z, regressors] = [terms, left.treatments].map((columns) => Matrix.ofColumns(columns));
  const surprises = treated.map((arm, row) => arm - propensity[row]);
  const instrumented = (values: Float64Array): Float64Array =>
    z.transposeTimes(values.map((value, row) => weights[row] * surprises[row] * value));
  const slopes = Matrix.ofColumns(left.treatments.map(instrumented));
  const squared = new Cholesky(slopes.gram(new Float64Array(z.columns).fill(1)));
  if (squared.rank < z.columns || hat.residualDf < 1 || !(slopes.values[0] > 1e-7 * rows))
    throw new InputError(
      'positivity-separation',
      `The covariates leave too little of the treatment to fix its effect${modifiers.length > 0 ? ' and its products' : ''}. Adjust for fewer terms.`,
    );
  const psi = squared.solve(slopes.transposeTimes(instrumented(left.outcome)));
  const residuals = regressors.times(psi).map((own, row) => weights[row] && left.outcome[row] - own);

  /** For a statistic with this gradient in ψ, and these shares of the outcomes, through which each row also adds `direct`. */
  const linearised = (
    value: number,
    gradient: Float64Array,
    shares: Float64Array,
    direct: Float64Array,
  ): Linearisation => {
    const pulls = z.times(slopes.times(squared.solve(gradient)));
    const loadings = left
      .beyondModel(pulls.map((pull, row) => pull * surprises[row]))
      .map((own, row) => own * weights[row]);
    const ofTreatment = left.ofTreatment?.influence(
      propensity.map((e, row) => -weights[row] * pulls[row] * e * (1 - e) * residuals[row]),
    );
    const own = loadings.map((loading, row) => loading * residuals[row] + (ofTreatment?.[row] ?? 0));
    const ofRecording = left.ofRecording?.influence(
      left.ofRecording.fitted.map((p, row) => (own[row] + direct[row]) * (p - 1)),
    );
    const influence = own.map((part, row) => part + direct[row] + (ofRecording?.[row] ?? 0));
    return {
      value,
      noise: { hat, loadings: loadings.map((loading, row) => loading + shares[row]), influence },
      asymptotic: influence,
    };
  };

  const membership = treated.map((arm, row) => populations[context.estimand].membership(arm, propensity[row]));
  const shares = sharesOf(membership.map((own, row) => own * weights[row]));
  const effects = z.times(psi);
  const means = [0, 1].map((arm) => {
    const potential = outcome.map((value, row) => value + (arm - treated[row]) * effects[row]);
    const value = dot(shares, potential);
    const gradient = z.transposeTimes(shares.map((share, row) => share * (arm - treated[row])));
    return linearised(
      value,
      gradient,
      shares,
      potential.map((own, row) => shares[row] * (own - value)),
    );
  });
  const none = new Float64Array(rows);
  const coefficient = (name: string, gradient: Float64Array): Required<Fit>['coefficients'][number] => {
    const { value, se } = measureOf(linearised(dot(gradient, psi), gradient, none, none), sample.clusters);
    return { name, value, se };
  };
  const measure = compareArms(sample, means);
  const population = sharesOf(weighted(sample, membership));
  return {
    ...measure,
    ...(modifiers.length > 0 && {
      coefficients: [
        coefficient('treatment', Float64Array.of(1, ...modifiers.map(({ centre, scale }) => -centre / scale))),
        ...modifiers.map(({ name, scale }, j) =>
          coefficient(
            `treatment * ${name}`,
            psi.map((_, k) => Number(k === j + 1) / scale),
          ),
        ),
      ],
    }),
    // A constant effect that is wrong still estimates the ato.
    warnings:
      context.estimand === 'ato'
        ? []
        : describeVaryingEffect(
            sample,
            context.estimand,
            population,
            means,
            measure,
            'Use aipw, or ask for ato.',
            left.freeMeans?.(population),
          ),
    notes: [
      modifiers.length > 0
        ? `It takes the effect to vary only with ${listOf(modifiers.map(({ name }) => name))}.`
        : 'It takes the effect to be the same in all rows.',
      ...left.notes,
    ],
  };
}
