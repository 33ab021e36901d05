// The columns that a trajectory reads, and how each is modelled.
import { fail } from '../../cohort/faults.js';
import type { Source } from '../../cohort/source.js';
import type { Layout, PanelColumn } from '../../data/panel.js';
import type { Series } from '../../data/series.js';
import type { Question } from '../../model/analysis.js';
import type { StepModel } from '../../model/blueprint.js';
import { valuesOf } from '../../model/model.js';
import { writeName } from '../../model/names.js';
import { sumOver } from '../../stats/vector.js';
import { listNames } from '../../wording/phrases.js';

/** An outcome that is mostly empty would leave few complete rows if it were read as history. */
function stepsOf(
  { blueprint: { steps = [], sparseSteps = steps } }: Question,
  source: Source,
): { steps: StepModel[]; notes: string[] } {
  const sparse = steps.filter(
    ({ name, isHistory }, j) =>
      isHistory &&
      !sparseSteps[j].isHistory &&
      source
        .seriesOf(name)
        .some(({ values }) => 2 * sumOver(values.length, (row) => Number(Number.isNaN(values[row]))) >= values.length),
  );
  if (sparse.length === 0) return { steps, notes: [] };
  const note = `A hidden variable ties ${listNames(sparse.map(({ name }) => name))} to the past, but most rows lack it, so its earlier values are not read. Drop-out that depends on them would bias the answer.`;
  return { steps: sparseSteps, notes: [note] };
}

function undosedOf(dose: Series, treatment: Series, column: number): PanelColumn['undosed'] {
  const dosed = new Set(treatment.values.filter((_, row) => !Number.isNaN(dose.values[row])));
  const levels = (treatment.levels ?? []).filter((_, code) => !dosed.has(code));
  return levels.length > 0 ? { column, levels } : undefined;
}

export function layoutOf(question: Question, source: Source): Layout & { read: Series[]; notes: string[] } {
  const { estimate } = question;
  const { steps, notes } = stepsOf(question, source);
  const all = steps.flatMap((model) => source.seriesOf(model.name).map((series) => ({ model, series })));
  const placesOf = (name?: string): number[] => all.flatMap(({ model }, place) => (model.name === name ? place : []));
  const columns = all.map(({ model: { name, causes, ...model }, series }, place): PanelColumn => {
    const owner = placesOf(source.model.variables.get(name)?.doseOf?.value).at(0);
    const undosed = owner === undefined ? undefined : undosedOf(series, all[owner].series, owner);
    if (undosed && model.role === 'treatment' && all[undosed.column].model.role !== 'treatment') {
      const [dose, treatment] = [name, all[undosed.column].model.name].map(writeName);
      const message = `Some levels of ${treatment} have no ${dose}, so a plan must set both. Ask of ${treatment}, ${dose}.`;
      fail({ code: 'positivity-structural', message, span: estimate.questionSpan });
    }
    return {
      ...model,
      variable: name,
      label: series.label,
      levels: series.levels,
      ...(undosed && { undosed }),
      causes: [
        ...causes.flatMap((cause) => placesOf(cause.name).map((column) => ({ column, lag: cause.lag }))),
        // The columns of one variable are modelled in turn.
        ...placesOf(name).flatMap((column) => (column < place && model.role !== 'static' ? { column, lag: 0 } : [])),
      ],
    };
  });
  return {
    columns,
    treatments: valuesOf(estimate.treatments).flatMap(placesOf),
    outcomes: valuesOf([estimate.outcome, ...estimate.otherOutcomes]).flatMap(placesOf),
    read: all.map(({ series }) => series),
    notes,
  };
}
