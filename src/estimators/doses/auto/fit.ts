import { foldUnitsOf } from '../../../data/folding.js';
import type { DoseSample } from '../../../data/sample.js';
import { writeLiteral } from '../../../model/names.js';
import { resolveOptions, type OptionValues } from '../../../model/options.js';
import { familyOf } from '../../../stats/glm.js';
import type { Learner } from '../../../stats/learners/names.js';
import {
  describeMix,
  gathered,
  splitsOf,
  stackWeights,
  type Folds,
  type Mixture,
} from '../../../stats/learners/stack.js';
import type { Task } from '../../../stats/learners/task.js';
import { Matrix } from '../../../stats/matrix.js';
import { runTasks } from '../../../tasks/batch.js';
import { during, stagesOf, type RunContext } from '../../../tasks/context.js';
import { rowsOfLevel, type CurveContext, type CurveFit, type Query } from '../curves.js';
import { factualErrorOf, HeldOutCurves } from '../doubly-robust.js';
import { balancedMethod } from '../networks/balanced.js';
import { respondEnsemble, trainEnsemble, type EnsembleModel } from '../networks/ensemble.js';
import { balanceOptions } from '../networks/options.js';
import { profileOfLevel } from '../profile.js';
import { sparseCategoryOf } from '../sparse-levels.js';
import { doseFolds, stabilisedWeights } from '../weights.js';
import { foldTask } from './folds.js';
import { respondWith, type Candidate, type Form, type ResponseModel } from './response-models.js';
import { fitWithinLevels, respondWithinLevels, type WithinLevels } from './within-levels.js';

type NetworkOptions = OptionValues<typeof balanceOptions>;

/** For each level, a mixture of learners and the share that is left to the network. It is part of the stored format. */
interface Stack {
  levels: { learners: Mixture<ResponseModel>; networkShare: number }[];
  network?: EnsembleModel<NetworkOptions>;
}

const foldCount = 5;
const rowsFor = { stacking: 60, network: 300 };
const vcnet = balancedMethod('vcnet');

function candidatesFor(hasDose: boolean, rows: number, hasCovariates: boolean): Candidate[] {
  const each = (form: Form, ...learners: Learner[]): Candidate[] => learners.map((learner) => ({ form, learner }));
  if (rows < rowsFor.stacking) return each('joint', 'ridge');
  const joint = each('joint', 'ridge', 'splines', 'boosting', 'gp');
  return hasDose
    ? [...joint, ...each('varying', 'lasso'), ...(hasCovariates ? each('scaled', 'lasso', 'gp') : [])]
    : joint;
}

export async function respond(
  model: Stack | { within: WithinLevels },
  queries: Query[],
  context: RunContext,
): Promise<Matrix[]> {
  if ('within' in model) return queries.map((query) => respondWithinLevels(model.within, query));
  const { levels, network } = model;
  const asked = queries.filter(({ level }) => levels[level].networkShare > 0);
  const ofNetwork = network && asked.length > 0 ? await respondEnsemble(network, asked, context, vcnet) : [];
  const byQuery = new Map(ofNetwork.map((responses, q) => [asked[q], responses]));
  return queries.map((query) => {
    const { x, level, doses } = query;
    const { learners, networkShare } = levels[level];
    const total = new Matrix(
      doses.rows,
      doses.columns,
      byQuery.get(query)?.values.map((value) => networkShare * value),
    );
    for (const { weight, model: responseModel } of learners)
      respondWith(responseModel, x, doses).values.forEach((value, at) => (total.values[at] += weight * value));
    return total;
  });
}

/** One level's mixture for each fold, and then for all rows. Errors are weighted towards the doses that a row was unlikely to get. */
async function stackLevel(
  sample: DoseSample,
  code: number,
  folds: Folds,
  weights: Float64Array,
  context: RunContext,
  ofNetwork?: Float64Array,
): Promise<{ mixtures: Stack['levels']; choice: string }> {
  const {
    covariates: { matrix: x },
    outcome: y,
    dose,
  } = sample;
  const clusters = foldUnitsOf(sample);
  const { hasDose, label } = sample.levels[code];
  const task: Task = { x, y, family: familyOf(sample.outcomeType), clusters };
  const isOwn = (row: number): boolean => sample.level[row] === code;
  const candidates = candidatesFor(hasDose, rowsOfLevel(sample, code).length, x.columns > 1);
  const splits = splitsOf(folds, isOwn).map(({ training, heldOut }, stream) => ({
    training,
    heldOut: heldOut.filter(isOwn),
    stream,
  }));
  const fitting = {
    task,
    dose,
    dosage: { hasDose, floor: profileOfLevel(sample, code).floor?.dose },
    candidates,
    splits,
  };
  const outputs = await runTasks(foldTask, fitting, splits.length * candidates.length, during(context, 0, 0.85));
  const predictions = gathered(
    outputs.map((own) => own.predictions),
    splits,
    candidates.length,
    sample.rows,
  );
  const fitted = splits.map((_, fold) =>
    candidates.map((_own, k) => outputs[fold * candidates.length + k].responseModel),
  );
  const shares = stackWeights([...predictions, ...(ofNetwork ? [ofNetwork] : [])], y, (row) =>
    isOwn(row) ? Math.sqrt(weights[row]) : 0,
  );
  const used = [...candidates.keys()].filter((k) => shares[k] > 0);
  const everyRow = { training: rowsOfLevel(sample, code), heldOut: new Int32Array(), stream: -1 };
  const refitted = await runTasks(
    foldTask,
    { ...fitting, candidates: used.map((k) => candidates[k]), splits: [everyRow] },
    used.length,
    during(context, 0.85, 1),
  );
  const whole: ResponseModel[] = [];
  used.forEach((k, i) => (whole[k] = refitted[i].responseModel));
  const mix = describeMix(
    [...candidates.map(({ form, learner }) => (form === 'joint' ? learner : `${form} ${learner}`)), 'vcnet'],
    shares,
  );
  return {
    mixtures: [...fitted, whole].map((own) => ({
      learners: used.map((k) => ({ weight: shares[k], model: own[k] })),
      networkShare: shares.at(candidates.length) ?? 0,
    })),
    choice: label === null ? mix : `for ${writeLiteral(label)}, ${mix}`,
  };
}

export async function fit(sample: DoseSample, context: CurveContext<unknown>): Promise<CurveFit> {
  const sparse = sparseCategoryOf(sample);
  if (sparse) return fitWithinLevels(sample, sparse);
  const folds = doseFolds(sample, foldCount, during(context, 0, 0.05));
  const { weights, notes } = await stabilisedWeights(sample, folds);
  // Narrow heads are quicker, and the other learners make up for them.
  const options = { ...(resolveOptions(balanceOptions) as NetworkOptions), headUnits: 25 };
  const trained =
    sample.rows >= rowsFor.network && sample.covariates.names.length > 0
      ? await trainEnsemble(sample, folds, weights, { ...during(context, 0.05, 0.5), options }, vcnet)
      : undefined;
  const stage = stagesOf(during(context, 0.5, 1), sample.levels.length);
  const levels: Awaited<ReturnType<typeof stackLevel>>[] = [];
  for (const code of sample.levels.keys())
    levels.push(await stackLevel(sample, code, folds, weights, stage(1), trained?.factual));
  const stackAt = (fold: number): Stack => {
    const own = levels.map(({ mixtures }) => mixtures[fold]);
    const network = own.some(({ networkShare }) => networkShare > 0) ? trained?.model : undefined;
    return {
      levels: own,
      network: network && (fold < foldCount ? { ...network, members: [network.members[fold]] } : network),
    };
  };

  const heldOut = new HeldOutCurves(sample, folds);
  const predicting = { ...context, checkpoint: () => context.checkpoint(1, 'predicting') };
  for (let fold = 0; fold < foldCount; fold++) {
    await predicting.checkpoint();
    await heldOut.add(fold, (queries) => respond(stackAt(fold), queries, predicting));
  }
  return {
    ...heldOut.doublyRobust(weights),
    ...(trained && { backend: trained.shown.backend, instructionSet: trained.shown.instructionSet }),
    model: stackAt(foldCount),
    metrics: { factualError: factualErrorOf(sample, heldOut.factual) },
    notes: [
      `The average curve is doubly robust and cross-fitted on ${foldCount} folds: it is consistent if either the outcome model or that of the dose is right.`,
      `The rows' curves mix learners by their error on held-out rows: ${levels.map(({ choice }) => choice).join('; ')}.`,
      ...notes,
      ...(trained?.shown.notes ?? []),
    ],
  };
}
