// The test of a model that takes the effect to be constant, or to vary only with chosen terms.
import type { Sample } from '../../data/sample.js';
import { attempt } from '../../model/finding.js';
import type { Average } from '../../model/model.js';
import { standardError } from '../../stats/errors.js';
import { combined, type Linearisation } from '../../stats/inference/linearisation.js';
import { rounded } from '../../wording/phrases.js';
import { standardisedMeans } from './arm-means.js';
import { modelsByArm } from './outcome-models.js';
import { inferredArmsOf } from './populations.js';

/** A gap between the two kinds of model counts when it is this many of its own standard errors, and of the estimate's. */
const gap = { beyondChance: 2.6, material: 0.6 };

/** One coefficient weights each row's effect by the variance of its treatment (Angrist, 1998), whatever the estimand. */
export function describeVaryingEffect(
  sample: Sample,
  estimand: Average,
  shares: Float64Array,
  pooled: Linearisation[],
  se: number,
  advice: string,
): string[] {
  const separate = attempt(() =>
    standardisedMeans(modelsByArm(sample, inferredArmsOf(sample, estimand), shares), shares),
  );
  if (!separate) return [];
  const { value, noise, sampling } = combined([...separate, ...pooled], [-1, 1, 1, -1]);
  const error = standardError(
    noise.influence.map((own, row) => own + (sampling?.influence[row] ?? 0)),
    sample.clusters,
  );
  if (!(Math.abs(value) > Math.max(gap.beyondChance * error, gap.material * se))) return [];
  return [
    `The effect differs between rows${sample.modifiers ? ' beyond its products, so this' : ', so one coefficient'} is not the ${estimand}. A model for each arm gives ${rounded(separate[1].value - separate[0].value, 3)}. ${advice}`,
  ];
}
