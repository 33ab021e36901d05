// The front door from a dose to a binary outcome. It pairs mediators with doses that few rows have them with, where a
// linear model of a probability goes far wrong.
import { slopeColumnsOf } from '../../../data/design.js';
import { Glm } from '../../../stats/glm.js';
import { weakPenalty } from '../../../stats/learners/learn.js';
import { chooseProducts, designFor } from '../../../stats/products.js';
import { Random } from '../../../stats/random.js';
import { sigmoid } from '../../../stats/sigmoid.js';
import { indicesWhere, mean, pick, variance } from '../../../stats/vector.js';
import {
  estimatesFrom,
  valueSetBy,
  type Intervention,
  type InterventionFit,
  type SystemSample,
} from '../../interventions.js';

const pairs = 50_000;

/** Under a dose, a row's mediators are their regression there plus the residuals of other rows. The error is the delta method's. */
export function fitLogistic(
  sample: SystemSample,
  mediators: Float64Array[],
  doses: Float64Array,
  interventions: Intervention[],
): InterventionFit {
  const { covariates, outcome, rows } = sample;
  const others = slopeColumnsOf(covariates.matrix);
  const basis = chooseProducts([...mediators, doses, ...others], outcome, 'logistic');
  const designAt = (values: Float64Array[]): ReturnType<typeof designFor> =>
    designFor(basis, [...values, doses, ...others], rows);
  const ofOutcome = new Glm(designAt(mediators), outcome, 'logistic', { penalty: weakPenalty });
  const lines = mediators.map((values) => {
    const terms = chooseProducts([doses, ...others], values, 'linear');
    const design = designFor(terms, [doses, ...others], rows);
    const glm = new Glm(design, values, 'linear');
    const residuals = values.map((value, row) => value - glm.fitted[row]);
    return { terms, design, glm, residuals, step: 1e-5 * Math.sqrt(variance(values)) };
  });
  const random = new Random(1, 'pairs');
  const orders = Array.from({ length: Math.min(Math.max(Math.round(pairs / rows), 4), 50) }, () =>
    random.shuffle(indicesWhere(rows)),
  );
  const share = 1 / (rows * orders.length);

  const means = interventions.map((intervention) => {
    const set = new Float64Array(rows).fill(valueSetBy(intervention));
    const designs = lines.map(({ terms }) => designFor(terms, [set, ...others], rows));
    const expected = designs.map((design, j) => design.times(lines[j].glm.coefficients));
    const contributions = new Float64Array(rows);
    const gradients = [ofOutcome, ...lines.map(({ glm }) => glm)].map(
      ({ coefficients }) => new Float64Array(coefficients.length),
    );
    const add = (model: number, part: Float64Array): void => part.forEach((value, k) => (gradients[model][k] += value));
    let value = 0;
    for (const order of orders) {
      const drawn = lines.map(({ residuals }, j) => pick(residuals, order).map((own, row) => own + expected[j][row]));
      const design = designAt(drawn);
      const scores = design.times(ofOutcome.coefficients);
      const probabilities = scores.map(sigmoid);
      const level = mean(probabilities);
      value += level / orders.length;
      order.forEach((donor, row) => {
        contributions[row] += share * (probabilities[row] - level);
        contributions[donor] += share * (probabilities[row] - level);
      });
      const slopes = probabilities.map((probability) => share * probability * (1 - probability));
      add(0, design.transposeTimes(slopes));
      lines.forEach(({ design: observed, step }, j) => {
        const moved = designAt(
          drawn.with(
            j,
            drawn[j].map((own) => own + step),
          ),
        ).times(ofOutcome.coefficients);
        const pulls = slopes.map((slope, row) => (slope * (moved[row] - scores[row])) / step);
        const ofDonors = new Float64Array(rows);
        order.forEach((donor, row) => (ofDonors[donor] = -pulls[row]));
        add(j + 1, designs[j].transposeTimes(pulls));
        add(j + 1, observed.transposeTimes(ofDonors));
      });
    }
    [ofOutcome, ...lines.map(({ glm }) => glm)].forEach((glm, model) =>
      glm.influenceOn(gradients[model]).forEach((own, row) => (contributions[row] += own)),
    );
    return { value, contributions };
  });
  return {
    estimate: estimatesFrom(means, sample),
    notes: [
      "The outcome's regression is logistic, and the dose is taken to shift the mediators without changing their spread.",
    ],
  };
}
