// Sources of data sets whose truth is known. Each is plain data.
import { DatasetCache, observe, type Dataset } from '../../cohort/dataset.js';
import { Faults } from '../../cohort/faults.js';
import { resampled, type Frame } from '../../cohort/frame.js';
import { variablesOf } from '../../cohort/rows.js';
import type { KindName } from '../../estimators/descriptor.js';
import type { Question } from '../../model/analysis.js';
import type { Model } from '../../model/model.js';
import type { Cohort, FittedSimulation, Truth } from '../../questions/kind-contract.js';
import { kindNamed, kindOfQuestion } from '../../questions/kinds.js';
import { Random } from '../../stats/random.js';
import type { RunContext } from '../../tasks/context.js';
import { cohortOf } from '../refit.js';
import { truthFor } from '../truth.js';

export type DataGenerator =
  | { basis: 'equations'; model: Model; question: Question; truth?: number }
  | { basis: 'fitted'; kind: KindName; frame: Frame; process: unknown }
  | { basis: 'resampling'; frame: Frame };

export interface Repeat extends Pick<Frame, 'model' | 'question'> {
  cohort: Cohort;
  trueValue?: number;
  /** Where only an answer can say what that is. */
  truth?: Truth;
}

export async function simulationOf(kind: KindName): Promise<FittedSimulation<Cohort, unknown> | undefined> {
  return (await kindNamed(kind).loadRehearsal?.())?.simulation;
}

export function gatherSimulated(model: Model, question: Question, seed: number): { cohort: Cohort; dataset: Dataset } {
  const dataset = new DatasetCache().simulate(model, seed);
  const { series, faults } = observe(model, dataset);
  const own = variablesOf(question).flatMap((name) => faults.get(name) ?? []);
  if (own.length > 0) throw new Faults(own);
  const source = { model, table: dataset.table, seriesOf: (name: string) => series.get(name) ?? [] };
  return { dataset, cohort: kindOfQuestion(question, source).gather(question, source) };
}

async function drawFromEquations(
  { model, question, truth: shared }: DataGenerator & { basis: 'equations' },
  seed: number,
): Promise<Repeat> {
  const gathered = gatherSimulated(model, question, seed);
  const { cohort } = gathered;
  if (shared !== undefined) return { model, question, cohort, trueValue: shared };
  const [code, truth] = [
    await kindNamed(cohort.kind).loadRehearsal?.(),
    await truthFor(model, question, gathered, seed),
  ];
  if (!code?.trueValueOf) return { model, question, cohort, truth };
  return { model, question, cohort, trueValue: truth && code.trueValueOf(truth, cohort, question.estimate)?.value };
}

export async function drawFrom(generator: DataGenerator, context: RunContext): Promise<Repeat> {
  if (generator.basis === 'equations') return drawFromEquations(generator, context.seed);
  const random = new Random(context.seed, 'world');
  if (generator.basis === 'resampling')
    return { ...generator.frame, cohort: cohortOf(resampled(generator.frame, random)) };
  const drawn = await (await simulationOf(generator.kind))?.draw(generator.frame, generator.process, random, context);
  if (!drawn) throw new Error(`Questions of ${generator.kind} cannot be simulated from their data.`);
  return { ...generator.frame, cohort: cohortOf(drawn.frame), trueValue: drawn.truth };
}
