// The front-door formula by two regressions. The outcome is a sum of terms f(m) g(t′, w), so Eq. 3 needs no density of the
// mediators, only the mean of each f(m) given t and w. With straight terms alone it is the product of coefficients of Appendix C.
import type { Series } from '../../../data/series.js';
import { InputError } from '../../../model/finding.js';
import { LeastSquares } from '../../../stats/least-squares.js';
import { dot, indicesWhere, sumOver, tabulate } from '../../../stats/vector.js';
import { counted } from '../../../wording/phrases.js';
import { expansionOf, featuresOf, type Features } from './expansion.js';
import { chooseTerms, designOf, type Block, type Factors } from './terms.js';

export interface DoorData {
  mediators: Features;
  treatment: Pick<Series, 'values' | 'levels'>;
  covariates: Float64Array[];
  outcome: Float64Array;
  /** Each row's share of the population that is averaged over. */
  shares: Float64Array;
  isLinear: boolean;
}

/** The mean outcome under do(t) is the sum of `basisAt(t)` times `values`. */
export interface Door {
  basisAt: (value: number) => number[];
  values: number[];
  /** For each of those, what each row adds to its error, through both regressions and the average. */
  contributions: () => Float64Array[];
  /** Whether the outcome was found to bend in the mediators, or to depend on them differently in different rows. */
  isNonlinear: boolean;
}

const curves = ['squares', 'cubes', 'splines', 'products'] as const;
const plain: Block[] = [{}, { treatment: 'straight' }, { covariates: 'straight' }];
const ofCauses: Block[] = [
  ...curves.map((treatment) => ({ treatment })),
  { treatment: 'straight', covariates: 'straight' },
  ...curves.map((covariates) => ({ covariates })),
  { treatment: 'squares', covariates: 'straight' },
  { treatment: 'straight', covariates: 'squares' },
  { treatment: 'straight', covariates: 'products' },
];
const ofMediators: Block[] = [
  { mediators: 'straight', treatment: 'straight' },
  ...curves.map((mediators) => ({ mediators })),
  { mediators: 'straight', covariates: 'straight' },
];
const finer: Block[] = [
  { mediators: 'squares', treatment: 'straight' },
  { mediators: 'squares', covariates: 'straight' },
  { mediators: 'straight', treatment: 'straight', covariates: 'straight' },
  { mediators: 'straight', covariates: 'squares' },
  { mediators: 'products', treatment: 'straight' },
  { mediators: 'straight', covariates: 'products' },
];

export function throughDoor({ mediators, treatment, covariates, outcome, shares, isLinear }: DoorData): Door {
  const rows = outcome.length;
  const all = indicesWhere(rows);
  const encoders = treatment.levels?.slice(1).map((_, code) => (value: number) => Number(value === code + 1)) ?? [
    (value: number) => value,
  ];
  const treatmentColumns = encoders.map((encode) => treatment.values.map(encode));
  const ofTreatment = expansionOf(treatmentColumns, isLinear || treatment.levels !== undefined);
  const factors: Factors = {
    mediators,
    treatment: featuresOf(ofTreatment, [treatmentColumns], rows),
    covariates: featuresOf(expansionOf(covariates, isLinear), [covariates], rows),
  };
  const optional = (blocks: Block[]): Block[] => (isLinear ? [] : blocks);

  const second = chooseTerms(
    factors,
    [outcome],
    [...plain, { mediators: 'straight' }],
    optional([...ofMediators, ...ofCauses, ...finer]),
  );
  if (rows < second.terms.length + 3)
    throw new InputError(
      'estimator-mismatch',
      `${counted(rows, 'row')} cannot support a regression on ${counted(second.terms.length, 'term')}.`,
    );
  const outcomeModel = new LeastSquares(designOf(factors, second.terms, all));
  const ofOutcome = outcomeModel.project(outcome);
  const used = [...new Set(second.terms.map((term) => term.mediators))].filter((place) => place > 0);
  const first = chooseTerms(factors, used.map(mediators.column), plain, optional(ofCauses));
  const mediatorModel = new LeastSquares(designOf(factors, first.terms, all));

  const multipliers = second.terms.map((term) => {
    const [t, w] = [factors.treatment.column(term.treatment), factors.covariates.column(term.covariates)];
    return tabulate(rows, (row) => t[row] * w[row]);
  });
  /** For each function of the mediators, the constant included: its slope in the outcome, row by row, and its own regression. */
  const channels = [0, ...used].map((place) => {
    const slope = new Float64Array(rows);
    second.terms.forEach((term, k) => {
      if (term.mediators === place)
        for (let row = 0; row < rows; row++) slope[row] += ofOutcome.coefficients[k] * multipliers[k][row];
    });
    return { place, slope, ...mediatorModel.project(mediators.column(place)) };
  });
  const bases = [...new Set(first.terms.map((term) => term.treatment))];
  const byBasis = bases.map((basis) => {
    const expected = channels.map(({ coefficients }) => {
      const own = new Float64Array(rows);
      first.terms.forEach((term, a) => {
        const w = factors.covariates.column(term.covariates);
        if (term.treatment === basis) for (let row = 0; row < rows; row++) own[row] += coefficients[a] * w[row];
      });
      return own;
    });
    const inRows = tabulate(rows, (row) => sumOver(channels.length, (j) => channels[j].slope[row] * expected[j][row]));
    return { basis, expected, inRows, value: dot(shares, inRows) };
  });

  const averaged = (a: Float64Array, b: Float64Array): number => sumOver(rows, (row) => shares[row] * a[row] * b[row]);
  const contributionsTo = ({ basis, expected, inRows, value }: (typeof byBasis)[number]): Float64Array => {
    const total = inRows.map((own, row) => shares[row] * (own - value));
    const add = (model: LeastSquares, direction: number[], residuals: Float64Array): void => {
      const inflation = Math.sqrt(rows / Math.max(rows - model.rank, 1));
      model
        .weightsFor(Float64Array.from(direction))
        .forEach((weight, row) => (total[row] += inflation * weight * residuals[row]));
    };
    const channelOf = (place: number): number => channels.findIndex((channel) => channel.place === place);
    add(
      outcomeModel,
      second.terms.map((term, k) => averaged(multipliers[k], expected[channelOf(term.mediators)])),
      ofOutcome.residuals,
    );
    for (const { slope, residuals } of channels.slice(1)) {
      const direction = first.terms.map((term) =>
        term.treatment === basis ? averaged(slope, factors.covariates.column(term.covariates)) : 0,
      );
      add(mediatorModel, direction, residuals);
    }
    return total;
  };
  return {
    basisAt: (value) => bases.map((basis) => ofTreatment.functions[basis](encoders.map((encode) => encode(value)))),
    values: byBasis.map(({ value }) => value),
    contributions: () => byBasis.map(contributionsTo),
    isNonlinear: second.added.some((block) => block.mediators !== undefined),
  };
}
