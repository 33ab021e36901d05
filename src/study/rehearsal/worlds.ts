// Sources of data sets whose truth is known. Each is plain data.
import { resampled, type Copy } from '../../cohort/copies.js';
import { DatasetCache, observe, type Dataset } from '../../cohort/dataset.js';
import { Faults } from '../../cohort/faults.js';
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

export type World =
  | { basis: 'equations'; model: Model; question: Question; truth?: number }
  | { basis: 'fitted'; kind: KindName; copy: Copy; process: unknown }
  | { basis: 'resampling'; copy: Copy };

export interface Repeat extends Pick<Copy, 'model' | 'question'> {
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
  { model, question, truth: shared }: World & { basis: 'equations' },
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

export async function drawFrom(world: World, context: RunContext): Promise<Repeat> {
  if (world.basis === 'equations') return drawFromEquations(world, context.seed);
  const random = new Random(context.seed, 'world');
  if (world.basis === 'resampling') return { ...world.copy, cohort: cohortOf(resampled(world.copy, random)) };
  const drawn = await (await simulationOf(world.kind))?.draw(world.copy, world.process, random, context);
  if (!drawn) throw new Error(`Questions of ${world.kind} cannot be simulated from their data.`);
  return { ...world.copy, cohort: cohortOf(drawn.copy), trueValue: drawn.truth };
}
