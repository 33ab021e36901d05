import { foldUnitsOf } from '../../../data/folding.js';
import { columnsIn, fewValuesOf, type System } from '../../../data/system.js';
import { variablesInBlueprint } from '../../../model/blueprint.js';
import { InputError } from '../../../model/finding.js';
import { writeName } from '../../../model/names.js';
import { stratifiedFolds } from '../../../stats/folds.js';
import { Random } from '../../../stats/random.js';
import { indicesWhere, mean } from '../../../stats/vector.js';
import { runTasks } from '../../../tasks/batch.js';
import { during } from '../../../tasks/context.js';
import { counted, listNames } from '../../../wording/phrases.js';
import {
  weightedSum,
  type InterventionContext,
  type InterventionEstimator,
  type InterventionFit,
  type SystemSample,
} from '../../interventions.js';
import { causeOf } from './encoding.js';
import { nodeTask, type ColumnTask, type Options } from './learning.js';
import { describeHeap, describeMisfits, hasHeap } from './residuals.js';
import { apply, draw } from './sampling.js';

type Mechanisms = NonNullable<System['byParents']>;

const fewestRows = 50;
const mostColumns = 50;
/** The share of the work that training takes. */
const trainingShare = 0.85;

/** DCM and BDCM differ only in what each node is conditioned on. */
export function following(kind: 'byParents' | 'byBackdoors'): InterventionEstimator<Options> {
  return {
    apply,
    fit: (sample, context) => {
      const mechanisms = sample.system[kind];
      if (!mechanisms) throw new InputError('estimator-mismatch', 'For these treatments, name bdcm in using.');
      return fit(sample, mechanisms, context);
    },
  };
}

async function fit(
  sample: SystemSample,
  mechanisms: Mechanisms,
  context: InterventionContext<Options>,
): Promise<InterventionFit> {
  const { system } = sample;
  const tasks = tasksOf(sample, mechanisms, context);
  const isCounterfactual = context.estimand === 'counterfactual';
  const learned = await runTasks(nodeTask, tasks, tasks.length, during(context, 0, trainingShare));
  const model = { treatments: system.treatments, columns: learned.map((own) => own.model) };
  const sampling = { ...context, checkpoint: () => context.checkpoint(trainingShare, 'decoding') };
  const outcomes = await (isCounterfactual
    ? apply(model, system.variables, context.interventions, sampling)
    : draw(model, system.variables, context.interventions, context.options.samples, sampling));
  const means = outcomes.map(mean);
  const { training: curve, backend, instructionSet } = learned[learned.length - 1];
  return {
    estimate: (combination) => ({ value: weightedSum(combination, (at) => means[at]), se: null }),
    outcomes: (at) => ({ values: outcomes[at] }),
    stored: isCounterfactual ? { model, inputs: variablesInBlueprint({ byParents: mechanisms }) } : undefined,
    warnings: [
      ...(await describeMisfits(model.columns, system.variables, sampling)),
      ...(context.estimand === 'distribution' ? describeHeap(model.columns, system) : []),
    ],
    training: curve,
    backend,
    instructionSet,
    notes: [
      `It modelled ${mechanisms.map(({ node, causes }) => `${writeName(node)} given ${listNames(causes) || 'nothing'}`).join('; ')}.`,
      'A generative model has no honest standard error.',
      ...new Set(learned.flatMap(({ notes = [] }) => notes)),
    ],
  };
}

/** A node of several columns is modelled a column at a time, each given those before it. */
function tasksOf(
  sample: SystemSample,
  mechanisms: Mechanisms,
  { seed, options, estimand }: InterventionContext<Options>,
): ColumnTask[] {
  const { system, rows } = sample;
  const foldOf = stratifiedFolds(new Uint8Array(rows), 5, new Random(seed, 'folds'), foldUnitsOf(sample));
  const folds = Array.from({ length: options.members }, (_, fold) =>
    indicesWhere(rows, (row) => foldOf[row] === fold),
  ).filter(({ length }) => length > 0);
  const columnsOf = (variable: string): { variable: string; series: ReturnType<typeof columnsIn>[number] }[] =>
    columnsIn(system, [variable]).map((series) => ({ variable, series }));
  const tasks = mechanisms.flatMap(({ node, causes }) =>
    columnsOf(node).map(({ variable, series }, place, own): ColumnTask => {
      const inputs = [...causes.flatMap(columnsOf), ...own.slice(0, place)];
      return {
        variable,
        label: series.label,
        causes: inputs.map((input) => causeOf(input.variable, input.series)),
        columns: inputs.map((input) => input.series.values),
        observed: series.values,
        values: fewValuesOf(series, series.levels?.length),
        folds,
        options,
      };
    }),
  );
  if (rows < fewestRows || tasks.length > mostColumns)
    throw new InputError(
      'estimator-mismatch',
      `It needs ${fewestRows} rows, and models up to ${mostColumns} columns. This question has ${counted(rows, 'row')} and ${counted(tasks.length, 'column')}.`,
    );
  const discrete = tasks.filter(({ values, observed }) => values ?? hasHeap(observed)).map(({ label }) => label);
  if (estimand === 'counterfactual' && discrete.length > 0)
    throw new InputError(
      'not-identified',
      `a value that many rows share does not reveal the noise behind it, so a row's counterfactual is not identified through ${listNames(discrete)}. Ask for distribution, or for cate.`,
    );
  return tasks;
}
