// Each arm's expected outcome, from one learner or from a stack of many.
import { foldUnitsOf } from '../../data/folding.js';
import { recordedArms, type Arm, type Sample } from '../../data/sample.js';
import { familyOf } from '../../stats/glm.js';
import { learn, predict, type Predictor } from '../../stats/learners/learn.js';
import type { Learner, LearnerChoice } from '../../stats/learners/names.js';
import { indexOf, type LinearModel } from '../../stats/learners/penalised.js';
import {
  describeMix,
  gathered,
  mixed,
  splitsOf,
  stackWeights,
  type Folds,
  type Mixture,
} from '../../stats/learners/stack.js';
import { onRows, type Task } from '../../stats/learners/task.js';
import type { Matrix } from '../../stats/matrix.js';
import { Random } from '../../stats/random.js';
import { indicesWhere, pick, variance } from '../../stats/vector.js';
import { runTasks } from '../../tasks/batch.js';
import type { TaskKind } from '../../tasks/context.js';

/** A predictor, and how the covariates are widened for it. It is part of the stored format. */
export interface OutcomeModel {
  model: Predictor;
  /** Fitted on both arms, with the arm as a column and perhaps its products with the others. */
  pooled?: { arm: Arm; hasProducts: boolean };
  /** Coefficients of an index that was learned in the other arm, and is a column here. */
  borrowed?: Float64Array;
}

export type OutcomeMixtures = Mixture<OutcomeModel>[];

interface Candidate {
  learner: Learner;
  sharing: 'own' | 'pooled' | 'borrowed';
}

const each = (sharing: Candidate['sharing'], ...learners: Learner[]): Candidate[] =>
  learners.map((learner) => ({ learner, sharing }));

/** An arm can be learned on its own, with the other, or from the index that drives the other. Held-out rows say which suits. */
function candidatesFor(choice: LearnerChoice, { outcomeType }: Sample): Candidate[] {
  if (choice !== 'auto') return each('own', choice);
  const curved: Learner[] = outcomeType === 'binary' ? [] : ['loglink'];
  return [
    ...each('own', 'ridge', ...curved, 'splines', 'boosting', 'forest', 'gp'),
    ...each('pooled', 'lasso', 'splines', 'boosting', 'gp'),
    ...each('borrowed', 'lasso', ...curved),
  ];
}

/** The added columns follow the ones, where a penalty can spare them. */
function widened(x: Matrix, { pooled, borrowed }: Omit<OutcomeModel, 'model'>, arms?: Float64Array): Matrix {
  if (borrowed) return x.withSecondColumn(indexOf({ coefficients: borrowed }, x));
  if (!pooled) return x;
  const signs = (arms ?? new Float64Array(x.rows).fill(pooled.arm)).map((arm) => 2 * arm - 1);
  const products = Array.from({ length: pooled.hasProducts ? x.columns - 1 : 0 }, (_, j) =>
    x.column(j + 1).map((value, row) => (value * signs[row]) / 2),
  );
  return x.withSecondColumn(signs).withColumns(products);
}

export function predictOutcome(mixture: Mixture<OutcomeModel>, x: Matrix): Float64Array {
  return mixed(
    mixture.map(({ model }) => predict(model.model, widened(x, model))),
    mixture.map(({ weight }) => weight),
  );
}

export function effectsOf([untreated, treated]: OutcomeMixtures, x: Matrix): Float64Array {
  const baseline = predictOutcome(untreated, x);
  return predictOutcome(treated, x).map((value, row) => value - baseline[row]);
}

/** Fits candidates on one set of rows, and keeps what several of them share. */
class OutcomeFitter {
  private readonly both: Task;
  private readonly arms: Float64Array;
  private readonly own: Task[];
  private readonly fitted = new Map<string, Predictor>();

  constructor(
    sample: Sample,
    rows: Int32Array,
    private readonly seed: number,
    private readonly stream: number,
  ) {
    const { covariates, outcome, outcomeType, weights } = sample;
    const [treated, clusters] = [recordedArms(sample), foldUnitsOf(sample)];
    const paired = rows.filter((row) => treated[row] <= 1);
    this.both = onRows({ x: covariates.matrix, y: outcome, family: familyOf(outcomeType), clusters, weights }, paired);
    this.arms = pick(treated, paired);
    this.own = [0, 1].map((arm) =>
      onRows(
        this.both,
        indicesWhere(paired.length, (row) => this.arms[row] === arm),
      ),
    );
  }

  fit({ learner, sharing }: Candidate, arm: Arm): OutcomeModel {
    if (sharing === 'own') return { model: this.once(learner, arm, () => this.own[arm]) };
    if (sharing === 'pooled') {
      const pooled = { arm, hasProducts: learner === 'lasso' };
      return {
        pooled,
        model: this.once(learner, sharing, () => ({
          ...this.both,
          x: widened(this.both.x, { pooled }, this.arms),
          free: 2,
        })),
      };
    }
    const { x } = this.own[arm];
    const slopes = (this.once('loglink', 1 - arm, () => this.own[1 - arm]) as LinearModel).coefficients.slice(
      0,
      x.columns,
    );
    const spread = Math.sqrt(variance(indexOf({ coefficients: slopes }, x))) || 1;
    const borrowed = slopes.map((slope) => slope / spread);
    return {
      borrowed,
      model: this.once(learner, `${sharing} ${arm}`, () => ({
        ...this.own[arm],
        x: widened(x, { borrowed }),
        free: 2,
      })),
    };
  }

  private once(learner: Learner, key: string | number, taskOf: () => Task): Predictor {
    const model =
      this.fitted.get(`${learner} ${key}`) ?? learn(learner, taskOf(), new Random(this.seed, learner, this.stream));
    this.fitted.set(`${learner} ${key}`, model);
    return model;
  }
}

/** A linear model for each arm, shrunk towards one with the same slopes in both. */
export function fitLinearOutcomes(sample: Sample, rows: Int32Array, seed: number): OutcomeModel[] {
  const fitter = new OutcomeFitter(sample, rows, seed, 0);
  return ([0, 1] as const).map((arm) => fitter.fit({ learner: 'lasso', sharing: 'pooled' }, arm));
}

export interface LearnedOutcomes {
  /** For each arm, each row's prediction by models that did not see it. An arm that is not wanted has the outcomes themselves. */
  outcomes: Float64Array[];
  /** What a stack chose, for each arm that is wanted. */
  choices: string[];
  /** The same mix of learners, fitted on all rows. */
  refit: () => Promise<OutcomeMixtures>;
}

export function fitCountOf(choice: LearnerChoice, sample: Sample): number {
  return candidatesFor(choice, sample).length;
}

/** Each candidate on the first split, then each on the next. It predicts the held-out rows in each arm that is wanted. */
export const foldTask: TaskKind<
  { sample: Sample; candidates: Candidate[]; splits: ReturnType<typeof splitsOf>; wanted: readonly Arm[] },
  Float64Array[]
> = {
  name: 'outcome fold',
  noun: 'fit',
  prepare({ sample, candidates, splits, wanted }) {
    let last: { fold: number; fitter: OutcomeFitter; x: Matrix } | undefined;
    return (index, { seed }) => {
      const fold = Math.floor(index / candidates.length);
      const { training, heldOut } = splits[fold];
      if (last?.fold !== fold)
        last = {
          fold,
          fitter: new OutcomeFitter(sample, training, seed, fold),
          x: sample.covariates.matrix.pickRows(heldOut),
        };
      const { fitter, x } = last;
      return wanted.map((arm) =>
        predictOutcome([{ weight: 1, model: fitter.fit(candidates[index % candidates.length], arm) }], x),
      );
    };
  },
};

export async function learnOutcomes(
  sample: Sample,
  choice: LearnerChoice,
  folds: Folds,
  wanted: readonly Arm[] = [0, 1],
): Promise<LearnedOutcomes> {
  const candidates = candidatesFor(choice, sample);
  const [splits, fits] = [splitsOf(folds), folds.count * candidates.length];
  const outputs = await runTasks(foldTask, { sample, candidates, splits, wanted }, fits, folds.stage(fits));
  const predictions = wanted.map((_, a) =>
    gathered(
      outputs.map((arms) => arms[a]),
      splits,
      candidates.length,
      sample.rows,
    ),
  );
  const arms = recordedArms(sample);
  const weights = wanted.map((arm, a) =>
    stackWeights(predictions[a], sample.outcome, (row) => Number(arms[row] === arm) * (sample.weights?.[row] ?? 1)),
  );
  const names = candidates.map(({ learner, sharing }) => (sharing === 'own' ? learner : `${sharing} ${learner}`));
  return {
    outcomes: ([0, 1] as const).map((arm) =>
      wanted.includes(arm) ? mixed(predictions[wanted.indexOf(arm)], weights[wanted.indexOf(arm)]) : sample.outcome,
    ),
    choices:
      choice === 'auto'
        ? wanted.map((arm, a) => `${arm ? 'treated' : 'control'} outcomes: ${describeMix(names, weights[a])}`)
        : [],
    async refit() {
      const fitter = new OutcomeFitter(sample, indicesWhere(sample.rows), folds.seed, -1);
      const mixtures: OutcomeMixtures = wanted.map(() => []);
      for (const [k, candidate] of candidates.entries()) {
        await folds.stage(1).checkpoint(0, 'fitting on all rows');
        wanted.forEach(
          (arm, a) =>
            weights[a][k] > 0 && mixtures[a].push({ weight: weights[a][k], model: fitter.fit(candidate, arm) }),
        );
      }
      return mixtures;
    },
  };
}
