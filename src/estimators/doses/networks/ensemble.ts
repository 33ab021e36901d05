// What every network for doses shares: an ensemble over folds, the choice of a setting, and the doubly robust average.
import type { DoseLevel, DoseSample } from '../../../data/sample.js';
import type { Folds } from '../../../stats/learners/stack.js';
import { Matrix } from '../../../stats/matrix.js';
import { quantileOf } from '../../../stats/quantiles.js';
import { indicesWhere, pick, tabulate, variance } from '../../../stats/vector.js';
import { runTasks } from '../../../tasks/batch.js';
import { during, stagesOf } from '../../../tasks/context.js';
import { hostArray } from '../../../tensor/host-array.js';
import type { SavedWeights } from '../../../tensor/parameters.js';
import { withSession, type NetworkContext, type Session } from '../../../tensor/session.js';
import { recipeOf } from '../../networks/additions.js';
import type { TrainingOptions } from '../../networks/options.js';
import { expectationFor, outcomeScaleOf, type OutcomeScale } from '../../networks/outcomes.js';
import { describeBias, describeUnderfit } from '../../networks/single.js';
import { unitDose, type CurveContext, type CurveFit, type DoseEstimator, type Query } from '../curves.js';
import { factualErrorOf, HeldOutCurves } from '../doubly-robust.js';
import { profileOfLevel } from '../profile.js';
import { describeSparseLevels } from '../sparse-levels.js';
import { doseFolds, stabilisedWeights } from '../weights.js';
import { responseNetwork, type ResponseNetwork, type ResponseSize } from './response.js';
import { networkTaskOf, type Method, type TrainedNetwork } from './training.js';

/** It is part of the stored format. */
export interface EnsembleModel<Options> extends OutcomeScale {
  options: Options;
  /** Without it, heads are half as wide as the representation. */
  headUnits?: number;
  levels: DoseLevel[];
  members: SavedWeights[];
}

async function respondIn(
  session: Session,
  network: ResponseNetwork,
  model: Omit<EnsembleModel<unknown>, 'members'>,
  queries: Query[],
): Promise<Matrix[]> {
  const expectation = expectationFor(model);
  const answers: Matrix[] = [];
  for (const { x, level, doses } of queries) {
    const data = {
      x: hostArray(x.values, [x.rows, x.columns]),
      units: hostArray(
        doses.values.map((dose) => unitDose(model.levels[level], dose)),
        [doses.rows, doses.columns],
      ),
    };
    const outputs =
      doses.values.length === 0
        ? []
        : (
            await session.predict(
              data,
              (batch) => ({ y: expectation(network.heads[level](network.represent(batch.x), batch.units)) }),
              128,
            )
          ).y.values;
    answers.push(
      new Matrix(
        doses.rows,
        doses.columns,
        Float64Array.from(outputs, (value) => model.centre + model.scale * value),
      ),
    );
  }
  return answers;
}

export interface Trained<Options> {
  model: EnsembleModel<Options>;
  /** What the first network reports. */
  shown: Omit<TrainedNetwork['shown'], 'chosen' | 'isUndone'>;
  /** Each row's prediction by the network that held it out, if one did. */
  factual: Float64Array;
}

function describeUndone(members: TrainedNetwork[], { ingredient }: Pick<Method<never>, 'ingredient'>): string[] {
  const undone = members.filter(({ shown }) => shown.isUndone).length;
  const which =
    members.length === 1
      ? 'The network is'
      : `${undone} of the ${members.length} networks ${undone === 1 ? 'is' : 'are'}`;
  return ingredient && undone > 0
    ? [`${which} trained on observed outcomes alone, since ${ingredient} did not lower the error on held-out rows.`]
    : [];
}

/** A network for each of the first `options.folds` folds. */
export async function trainEnsemble<Options extends TrainingOptions & ResponseSize>(
  sample: DoseSample,
  folds: Folds,
  weights: Float64Array,
  context: CurveContext<Options>,
  method: Method<Options>,
): Promise<Trained<Options>> {
  const { options: written } = context;
  const trials = method.trialsOf?.(written) ?? [written];
  const stage = stagesOf(context, trials.length + written.folds - 1);
  const trainAll = (plans: { fold: number; options: Options }[]): Promise<TrainedNetwork[]> =>
    runTasks(
      networkTaskOf(() => Promise.resolve(method)),
      { name: method.name, sample, folds: folds.of, weights, plans },
      plans.length,
      stage(plans.length),
    );
  const tried =
    trials.length > 1 || method.chooses?.(written)
      ? await trainAll(trials.map((options) => ({ fold: 0, options })))
      : [];
  const best = tried.reduce((least, { error }, i) => (error < tried[least].error ? i : least), 0);
  const first = tried.slice(best, best + 1);
  const plans = Array.from({ length: written.folds }, (_, fold) => ({
    fold,
    options: { ...trials[best], ...first.at(0)?.shown.chosen },
  }));
  const members = [...first, ...(await trainAll(plans.slice(first.length)))];
  const { training, metrics, notes, backend, instructionSet } = members[0].shown;
  return {
    model: {
      ...outcomeScaleOf(sample),
      levels: sample.levels,
      options: written,
      headUnits: written.headUnits ?? written.units,
      members: members.map(({ saved }) => saved),
    },
    shown: {
      training,
      metrics,
      backend,
      instructionSet,
      notes: [...(notes ?? []), ...describeUndone(members, method)],
    },
    factual: tabulate(sample.rows, (row) => members.at(folds.of[row])?.factual[row] ?? NaN),
  };
}

/** A network can have the right mean slope, and yet flatten a bend. The ends of the usual doses are set against their middle. */
function describeMissedShape(
  sample: DoseSample,
  own: Pick<CurveFit, 'estimate'>,
  corrected: Pick<CurveFit, 'estimate'>,
): string[] {
  const spread = Math.sqrt(variance(sample.outcome));
  const isMissed = sample.levels.some(({ hasDose }, level) => {
    if (!hasDose) return false;
    const { sorted } = profileOfLevel(sample, level);
    const bend = [0.05, 0.5, 0.95].map((share, i) => ({
      level,
      dose: quantileOf(sorted, share),
      weight: [0.5, -1, 0.5][i],
    }));
    const [{ value }, other] = [own.estimate(bend), corrected.estimate(bend)];
    return Math.abs(other.value - value) > spread / 10 && describeBias(value, other).length > 0;
  });
  return isMissed
    ? ['The network misses a bend that the observed outcomes show. Write folds: 5, which corrects the curve.']
    : [];
}

/** The adjustment terms, and a line in the dose for each treatment. */
function linearDesignOf({ covariates, levels, level, dose }: DoseSample): Matrix {
  return covariates.matrix.withColumns(
    levels.flatMap((own, code) => [
      dose.map((_, row) => Number(level[row] === code)),
      dose.map((value, row) => (level[row] === code ? unitDose(own, value) : 0)),
    ]),
  );
}

async function fitEnsemble<Options extends TrainingOptions>(
  sample: DoseSample,
  context: CurveContext<Options>,
  method: Method<Options>,
): Promise<CurveFit> {
  const isCrossFitted = context.options.folds > 1;
  const folds = doseFolds(
    sample,
    isCrossFitted ? context.options.folds : recipeOf(context.options, method.paper).validationFolds,
    during(context, 0, 0.05),
  );
  const { weights, notes } = await stabilisedWeights(sample, folds);
  const { model, shown, factual } = await trainEnsemble(sample, folds, weights, during(context, 0.05, 1), method);
  const heldOut = new HeldOutCurves(sample, folds);
  const predicting = { ...context, checkpoint: () => context.checkpoint(1, 'predicting') };
  for (const [fold, member] of model.members.entries())
    await heldOut.add(isCrossFitted ? fold : undefined, (queries) =>
      respondEnsemble({ ...model, members: [member] }, queries, predicting, method),
    );
  const judged = indicesWhere(sample.rows, (row) => !Number.isNaN(factual[row]));
  const corrected = heldOut.doublyRobust(weights);
  const plugIn: Pick<CurveFit, 'estimate' | 'doubtsOf'> = {
    estimate: heldOut.plugIn(),
    doubtsOf: (combination, { value }) => describeBias(value, corrected.estimate(combination)),
  };
  return {
    ...shown,
    ...(isCrossFitted ? corrected : plugIn),
    model,
    unreliable: [
      ...describeSparseLevels(sample),
      ...(isCrossFitted
        ? []
        : [
            ...describeUnderfit(sample, linearDesignOf(sample), factual),
            ...describeMissedShape(sample, plugIn, corrected),
          ]),
      ...(!isCrossFitted && sample.levels.some((_, code) => profileOfLevel(sample, code).floor)
        ? ['One network smooths over any jump at the least dose, which many rows have. Use more folds, or auto.']
        : []),
    ],
    metrics: {
      factualError: factualErrorOf({ outcome: pick(sample.outcome, judged) }, pick(factual, judged)),
      ...shown.metrics,
    },
    notes: [
      ...(isCrossFitted
        ? ["The average curve and its band are doubly robust, from each network's held-out fold.", ...notes]
        : ['One network has no honest band, so none is given.']),
      ...(shown.notes ?? []),
    ],
  };
}

export async function respondEnsemble<Options extends TrainingOptions>(
  model: EnsembleModel<Options>,
  queries: Query[],
  context: NetworkContext,
  method: Method<Options>,
): Promise<Matrix[]> {
  const { members, options, levels, headUnits = Math.ceil(options.units / 2) } = model;
  const totals = queries.map(({ doses }) => new Matrix(doses.rows, doses.columns));
  return (
    await withSession(context, async (session) => {
      const parameters = session.parameters();
      const network = responseNetwork(
        parameters,
        method.kindOf(options),
        queries[0].x.columns,
        levels.length,
        { ...options, headUnits },
        recipeOf(options, method.paper),
      );
      for (const member of members) {
        parameters.load(member);
        (await respondIn(session, network, model, queries)).forEach(({ values }, q) =>
          values.forEach((value, at) => (totals[q].values[at] += value / members.length)),
        );
      }
      return { totals };
    })
  ).totals;
}

export function ensembleOf<Options extends TrainingOptions>(method: Method<Options>): DoseEstimator<Options> {
  return {
    fit: (sample, context) => fitEnsemble(sample, context, method),
    respond: (model: EnsembleModel<Options>, queries, context) => respondEnsemble(model, queries, context, method),
  };
}
