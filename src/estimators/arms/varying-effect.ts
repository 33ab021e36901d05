// The test of a model that takes the effect to be constant, or to vary only with chosen terms.
import type { Sample } from '../../data/sample.js';
import { attempt } from '../../model/finding.js';
import type { Average } from '../../model/model.js';
import { standardError } from '../../stats/errors.js';
import { combined, type Linearisation } from '../../stats/inference/linearisation.js';
import type { Mean } from '../../stats/inference/measures.js';
import { rounded } from '../../wording/phrases.js';
import { standardisedMeans } from './arm-means.js';
import { modelsByArm } from './outcome-models.js';
import { inferredArmsOf } from './populations.js';

/** A gap between the two kinds of model counts when it is this many of its own standard errors, and of the estimate's. */
const gap = { beyondChance: 2.6, material: 0.6, ofArms: 0.8 };

/**
 * One coefficient weights each row's effect by the variance of its treatment (Angrist, 1998), whatever the estimand.
 * `flexible` are the arms' means without that constraint, where lines in each arm would not be a fair comparison.
 */
export function describeVaryingEffect(
  sample: Sample,
  estimand: Average,
  shares: Float64Array,
  pooled: Linearisation[],
  { se, means }: { se: number; means: Mean[] },
  advice: string,
  flexible?: Linearisation[],
): string[] {
  const separate =
    flexible ?? attempt(() => standardisedMeans(modelsByArm(sample, inferredArmsOf(sample, estimand), shares), shares));
  if (!separate) return [];
  const differs = (weights: number[], least: number): boolean => {
    const { value, noise, sampling } = combined([...separate, ...pooled], [...weights, ...weights.map((own) => -own)]);
    const error = standardError(
      noise.influence.map((own, row) => own + (sampling?.influence[row] ?? 0)),
      sample.clusters,
    );
    return Math.abs(value) > Math.max(gap.beyondChance * error, least);
  };
  const opening = `The effect differs between rows${sample.modifiers ? ' beyond its products' : ''}, so`;
  const [control, treated] = separate.map(({ value }) => value);
  if (differs([-1, 1], gap.material * se))
    return [
      `${opening} ${sample.modifiers ? 'this' : 'one coefficient'} is not the ${estimand}. A model for each arm gives ${rounded(treated - control, 3)}, as a difference. ${advice}`,
    ];
  // The effects in the treated and in the controls may be off in ways that cancel in the difference alone.
  return means.some((own, arm) => differs([1 - arm, arm], gap.ofArms * (own.se ?? Infinity)))
    ? [
        `${opening} the arms' means and their ratio are off. A model for each arm gives ${rounded(treated, 3)} if treated and ${rounded(control, 3)} if not. ${advice}`,
      ]
    : [];
}
