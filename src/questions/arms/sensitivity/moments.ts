// What the bound of Chernozhukov, Cinelli, Newey, Sharma and Syrgkanis (2022) is made of: the outcome's residual
// variance σ², and the second moment ν² of the Riesz representer, which is the signed weight of each row's outcome.
import { foldUnitsOf } from '../../../data/folding.js';
import { levelCountOf, recordedArms, type Sample } from '../../../data/sample.js';
import { membershipOf, populations } from '../../../estimators/arms/populations.js';
import type { Average } from '../../../model/model.js';
import { familyOf, type Family } from '../../../stats/glm.js';
import type { Learner } from '../../../stats/learners/names.js';
import { heldOutPredictions, mixed, stackWeights, type Folds } from '../../../stats/learners/stack.js';
import type { Matrix } from '../../../stats/matrix.js';
import { indicesWhere, mean, tabulate } from '../../../stats/vector.js';

export interface Moment {
  value: number;
  /** What each row adds to its error. */
  influence: Float64Array;
}

export interface Moments {
  residualVariance: Moment;
  representerMoment: Moment;
  /** The doubly robust estimate from the same models. */
  effect: Moment;
}

/** With fewer rows than this, held-out errors cannot tell learners apart. */
const rowsForStacking = 40;
/** A learner with less weight than this, given all the covariates, is not tried again without some of them. */
const leastWeight = 0.05;

const centred = (values: Float64Array, valueAt: (row: number) => number): Float64Array =>
  values.map((own, row) => (own - valueAt(row)) / values.length);

/** Cross-fits the same models on the same folds for any columns, so that their moments differ only by those columns. */
export class MomentFitter {
  private readonly useful = new Map<string, Learner[]>();

  constructor(
    private readonly sample: Sample,
    private readonly estimand: Average,
    private readonly folds: Folds,
  ) {}

  /** The first call is with all the covariates. */
  async on(x: Matrix): Promise<Moments> {
    const { sample, estimand } = this;
    const { rows, outcome, treated } = sample;
    const arms = recordedArms(sample);
    const outcomes: Float64Array[] = [];
    for (const arm of [0, 1])
      outcomes.push(
        await this.learn(`outcome ${arm}`, x, outcome, familyOf(sample.outcomeType), (row) => arms[row] === arm),
      );
    const { propensity, seen } = await this.learnPropensityScores(x);

    // The representer is 0 in a row that is in neither arm, or has no outcome, so such a row adds nothing to the bias.
    const residuals = arms.map((arm, row) => (arm > 1 ? 0 : outcome[row] - outcomes[arm][row]));
    const squares = residuals.map((residual) => residual * residual);
    const tilt = propensity.map((e) => populations[estimand].tilt(e));
    const membership = membershipOf(sample, estimand, propensity);
    const size = mean(membership);
    const representer = arms.map((arm, row) => (arm > 1 ? 0 : ((2 * arm - 1) * tilt[row]) / seen[arm][row] / size));
    const contrast = tabulate(rows, (row) => tilt[row] * (1 / seen[0][row] + 1 / seen[1][row]));

    // The debiased form, 2 m(α) − α², can only fall short on average, and one extreme weight can make it negative.
    // The plug-in falls short where the propensity score model is shrunk. So the larger is taken.
    const debiased = representer.map((own, row) => (2 * membership[row] * contrast[row]) / size ** 2 - own * own);
    const plugIn = mean(tilt.map((own, row) => own * contrast[row])) / mean(tilt) ** 2;
    const scores = treated.map(
      (_, row) => (membership[row] * (outcomes[1][row] - outcomes[0][row])) / size + representer[row] * residuals[row],
    );
    const [variance, moment, effect] = [squares, debiased, scores].map(mean);
    return {
      residualVariance: { value: variance, influence: centred(squares, () => variance) },
      representerMoment: {
        value: Math.max(moment, plugIn),
        influence: centred(debiased, (row) => moment * ((2 * membership[row]) / size - 1)),
      },
      effect: { value: effect, influence: centred(scores, (row) => (effect * membership[row]) / size) },
    };
  }

  /** The propensity score and, for each arm, the probability of being in it with a recorded outcome. */
  private async learnPropensityScores(x: Matrix): Promise<{ propensity: Float64Array; seen: Float64Array[] }> {
    const { sample, estimand } = this;
    const { rows, treated, recorded } = sample;
    const [isTreated, isPaired] = [treated.map((arm) => Number(arm === 1)), treated.map((arm) => Number(arm <= 1))];
    const propensity = (await this.learn('arm', x, isTreated, 'logistic', (row) => isPaired[row] === 1)).map((e) =>
      Math.min(Math.max(e, 1e-9), 1 - 1e-9),
    );
    const paired = levelCountOf(sample) > 2 ? await this.learn('pair', x, isPaired, 'logistic') : undefined;
    const seen: Float64Array[] = [];
    for (const arm of [0, 1] as const) {
      const isOwn = (row: number): boolean => treated[row] === arm;
      const lacksSome = recorded?.some((own, row) => own === 0 && isOwn(row)) === true;
      const kept =
        recorded && lacksSome ? await this.learn(`record ${arm}`, x, recorded, 'logistic', isOwn) : undefined;
      // The floor that aipw puts under the denominators of its weights.
      const share = mean(recordedArms(sample).map((own) => Number(own === arm)));
      const isFloored = estimand !== 'ato' && populations[estimand].inferredArms.includes(arm);
      const floor = isFloored ? Math.min(5 / (Math.sqrt(rows) * Math.log(rows)), share / 20) : 0;
      seen.push(
        propensity.map((e, row) =>
          Math.max((arm ? e : 1 - e) * (paired?.[row] ?? 1) * Math.max(kept?.[row] ?? 1, 0.01), floor),
        ),
      );
    }
    return { propensity, seen };
  }

  private async learn(
    key: string,
    x: Matrix,
    y: Float64Array,
    family: Family,
    isUsable: (row: number) => boolean = () => true,
  ): Promise<Float64Array> {
    const canStack = indicesWhere(x.rows, isUsable).length >= rowsForStacking;
    const learners = this.useful.get(key) ?? (canStack ? ['ridge', 'splines', 'boosting'] : ['ridge']);
    const task = { x, y, family, clusters: foldUnitsOf(this.sample) };
    const predictions = await heldOutPredictions(learners, task, this.folds, isUsable);
    const weights = stackWeights(predictions, y, (row) => Number(isUsable(row)));
    if (!this.useful.has(key))
      this.useful.set(
        key,
        learners.filter((learner, k) => learner === 'ridge' || weights[k] >= leastWeight),
      );
    return mixed(predictions, weights);
  }
}
