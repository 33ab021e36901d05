import { fail } from '../../cohort/faults.js';
import { isContinuous } from '../../cohort/levels.js';
import { measure } from '../../cohort/measure.js';
import { chooseRows, treatmentsOf } from '../../cohort/rows.js';
import type { Source } from '../../cohort/source.js';
import { columnBehind } from '../../data/series.js';
import { mayHaveSeveralCauses } from '../../estimators/registry.js';
import type { Question } from '../../model/analysis.js';
import { writeName } from '../../model/names.js';
import type { DoseCohort } from './cohort.js';
import { doseLevelsIn, dosesOf } from './levels.js';
import { targetsOf } from './targets.js';

export function gather(question: Question, source: Source): DoseCohort {
  const { estimate } = question;
  const treatments = treatmentsOf(estimate, source);
  if (mayHaveSeveralCauses(estimate) && (treatments.length > 2 || isContinuous(treatments[0])))
    fail({
      code: 'type-mismatch',
      message:
        'Treatments that are set together must all have levels, or all be continuous. For a mix, ask for distribution.',
      span: estimate.questionSpan,
    });
  if (estimate.by)
    fail({
      code: 'type-mismatch',
      message: `${writeName(treatments[0].label)} is continuous in the data, but by compares two arms. Give each group an estimate of its own, with where.`,
      span: estimate.by.span,
    });
  const doses = dosesOf(estimate, treatments);
  const chosen = chooseRows(question, source, doses.level);
  const exposure = doseLevelsIn(estimate, doses, chosen.rows);
  const { sample, ...account } = measure(question, source, chosen, [
    { values: exposure.dose },
    { values: exposure.level, levels: [...exposure.levels.keys()] },
  ]);
  const codings = treatments.map(({ label, na }, i) => ({
    variable: label,
    label,
    column: columnBehind(treatments[i], source.table),
    ...(i < treatments.length - 1 && { levels: exposure.levels.map((level) => level.label ?? '') }),
    na,
  }));
  // This is for the faults of compare, which are then shown before a run.
  targetsOf(estimate, { ...sample, ...exposure });
  return {
    kind: 'doses',
    treatment: treatments.length > 1 ? 'doses' : 'dose',
    ...account,
    exposure: codings,
    sample: { ...sample, ...exposure },
  };
}
