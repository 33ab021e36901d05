// What every network for two arms shares: an ensemble over folds, the doubly robust average, and prediction.
import type { Sample } from '../../data/sample.js';
import type { Matrix } from '../../stats/matrix.js';
import { tabulate } from '../../stats/vector.js';
import { runTasks } from '../../tasks/batch.js';
import { during, type RunContext } from '../../tasks/context.js';
import type { SavedWeights } from '../../tensor/parameters.js';
import { withSession } from '../../tensor/session.js';
import { recipeOf } from '../networks/additions.js';
import type { TrainingOptions } from '../networks/options.js';
import { outcomeScaleOf, type OutcomeScale } from '../networks/outcomes.js';
import type { Fit, FitContext } from './contract.js';
import { doublyRobust } from './doubly-robust.js';
import { withEffects } from './effects.js';
import { foldsOf } from './folds.js';
import { featuresOf, networkTaskOf, outcomesOf, type Method } from './network-training.js';
import { learnPropensityScores } from './nuisances.js';
import type { OutcomeModel } from './outcome-learners.js';
import { plugInAverage } from './plug-in.js';

/** It is part of the stored format. */
export interface EnsembleModel<Options> extends OutcomeScale {
  options: Options;
  members: { baseline: OutcomeModel[]; weights: SavedWeights }[];
  shift: number;
}

/** The share of the work that training takes. */
const trainingShare = 0.9;

async function fitEnsemble<Options extends TrainingOptions>(
  sample: Sample,
  context: FitContext<Options>,
  method: Method<Options>,
): Promise<Fit> {
  const { options, estimand } = context;
  const { rows } = sample;
  const folds = foldsOf(
    sample,
    options.folds > 1 ? options.folds : recipeOf(options, method.paper).validationFolds,
    during(context, trainingShare, 1),
    4 * options.folds,
  );
  const trained = await runTasks(
    networkTaskOf(() => Promise.resolve(method)),
    { name: method.name, sample, folds: folds.of, options },
    options.folds,
    during(context, 0, trainingShare),
  );
  const members = trained.map(({ baseline, saved }) => ({ baseline, weights: saved }));
  const heldOut = [0, 1].map((arm) => tabulate(rows, (row) => trained.at(folds.of[row])?.outcomes[arm][row] ?? 0));
  const effects = tabulate(rows, (row) =>
    trained.reduce((total, { outcomes }) => total + (outcomes[1][row] - outcomes[0][row]) / options.folds, 0),
  );
  const [{ shown }] = trained;

  let average: Fit;
  if (options.folds > 1) {
    const { propensities, notes } = await learnPropensityScores(sample, 'auto', folds, estimand);
    const corrected = doublyRobust(sample, estimand, heldOut, propensities);
    average = {
      ...corrected,
      scores: { ...corrected.scores, isFlexible: true },
      notes: ["The average and its interval are doubly robust, from each network's held-out fold.", ...notes],
    };
  } else {
    average = plugInAverage(sample, estimand, trained[0].outcomes, folds.of);
  }
  const fit = { ...shown, ...average, notes: [...(average.notes ?? []), ...(shown.notes ?? [])] };
  const model: EnsembleModel<Options> = { options, ...outcomeScaleOf(sample), members, shift: 0 };
  return context.wantsEffects ? withEffects(fit, model, effects) : fit;
}

async function predictEnsemble<Options extends TrainingOptions>(
  model: EnsembleModel<Options>,
  x: Matrix,
  context: RunContext,
  method: Method<Options>,
): Promise<Float64Array> {
  const { members, options, shift } = model;
  const effects = new Float64Array(x.rows).fill(shift);
  for (const [fold, { baseline, weights }] of members.entries()) {
    const { outcomes } = await withSession(
      { ...during(context, fold / members.length, (fold + 1) / members.length), stream: fold },
      async (session) => {
        const parameters = session.parameters();
        const network = method.build(parameters, x.columns, options, recipeOf(options, method.paper));
        parameters.load(weights);
        return { outcomes: await outcomesOf(session, network, featuresOf(x, baseline, model.isBinary), model) };
      },
    );
    outcomes[1].forEach((value, row) => (effects[row] += (value - outcomes[0][row]) / members.length));
  }
  return effects;
}

/** The two functions that an estimator's module exports. */
export function ensembleOf<Options extends TrainingOptions>(
  method: Method<Options>,
): {
  fit: (sample: Sample, context: FitContext<Options>) => Promise<Fit>;
  predict: (model: EnsembleModel<Options>, x: Matrix, context: RunContext) => Promise<Float64Array>;
} {
  return {
    fit: (sample, context) => fitEnsemble(sample, context, method),
    predict: (model, x, context) => predictEnsemble(model, x, context, method),
  };
}
