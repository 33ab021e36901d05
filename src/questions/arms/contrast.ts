import { fail } from '../../cohort/faults.js';
import { isContinuous, requireLevel } from '../../cohort/levels.js';
import { isTruthValued, listLevels, withLevels, type Series } from '../../data/series.js';
import { estimators } from '../../estimators/registry.js';
import { redeclare } from '../../model/declaration-edits.js';
import { setClause } from '../../model/estimate-edits.js';
import type { Fix } from '../../model/finding.js';
import { levelAt, type Estimate, type Literal, type Model } from '../../model/model.js';
import { writeLiteral, writeName } from '../../model/names.js';
import { removal } from '../../model/source.js';
import { counted, listOf } from '../../wording/phrases.js';

export interface Arms {
  /** For each row: 1 if treated, 0 if a control, −1 at any other level, NaN if missing. */
  arm: Float64Array;
  contrast: { treated: Literal; control: Literal };
}

/** With joint treatments, a row is in an arm when each of them is at that side's level. */
export function armsOf(model: Model, estimate: Estimate, treatments: Series[]): Arms {
  const sides = treatments.map((treatment, position) => sidesOf(model, estimate, treatment, position));
  if (sides.every(({ treated, control }) => treated === control)) {
    const message = `Both sides are the level ${writeLiteral(sides[0].levels[sides[0].treated])}. Compare two different levels.`;
    fail({ code: 'bad-value', message, span: estimate.compare?.span ?? estimate.questionSpan });
  }
  const [{ values: own, levels, treated: ownTreated }] = sides;
  const isCodedSo = sides.length === 1 && levels.length === 2 && ownTreated === 1;
  const armOf = (row: number): number => {
    if (sides.every(({ values, treated }) => values[row] === treated)) return 1;
    if (sides.every(({ values, control }) => values[row] === control)) return 0;
    return sides.some(({ values }) => Number.isNaN(values[row])) ? NaN : -1;
  };
  const arm = isCodedSo ? own : own.map((_, row) => armOf(row));
  const nameOf = (side: 'treated' | 'control'): Literal => {
    const levels = sides.map((own) => own.levels[own[side]]);
    return levels.length === 1 ? levels[0] : levels.join(', ');
  };
  return { arm, contrast: { treated: nameOf('treated'), control: nameOf('control') } };
}

/** Declares a treatment as a dose, and takes out what only two arms can have. A dose comes alone, or after one treatment. */
function fixesToDose(model: Model, estimate: Estimate, position: number): Fix[] {
  const { treatments, estimand, by, using } = estimate;
  const variable = model.variables.get(treatments[position].value);
  if (!variable || position < treatments.length - 1 || position > 1) return [];
  const kind = position === 0 ? 'dose' : 'doses';
  const isServed = using?.value.every(({ name }) => estimators.get(name.value)?.treatments.includes(kind)) ?? true;
  const removed = Object.entries({ by, using: isServed ? undefined : using }).flatMap(([word, clause]) =>
    clause ? { change: `remove ${word}`, edit: removal(model.text, clause.span) } : [],
  );
  const others = [
    ...(estimand.value === 'ate' ? [] : [{ change: 'ask for ate', edit: { span: estimand.span, text: 'ate' } }]),
    ...removed,
  ];
  return [
    {
      title: listOf([`Declare ${writeName(variable.name)} as a dose`, ...others.map(({ change }) => change)]),
      edits: [...redeclare(model, variable, { role: 'dose' }), ...others.map(({ edit }) => edit)],
    },
  ];
}

/** One treatment's levels, and the index of each side among them. */
function sidesOf(
  model: Model,
  estimate: Estimate,
  treatment: Series,
  position: number,
): Series & { levels: Literal[]; treated: number; control: number } {
  const series = withLevels(treatment);
  const { levels } = series;
  const name = writeName(series.label);
  const { span } = estimate.treatments[position];
  if (levels.length === 1) {
    fail({
      code: 'positivity-separation',
      message: `${name} is ${listLevels(levels)} in every row, so there is nothing to compare.`,
      span,
    });
  }
  const written = estimate.compare?.value;
  if (!written && !isTruthValued(series)) {
    if (isContinuous(treatment)) {
      const message = `${name} has ${counted(levels.length, 'different value')}, but this ${estimate.estimand.value} compares two levels of each treatment. For a dose, ask for its own ate or curve.`;
      fail({ code: 'type-mismatch', message, span });
    }
    const pairs = levels.slice(0, 4).flatMap((control) =>
      levels
        .slice(0, 4)
        .filter((level) => level !== control)
        .map((level) => `${writeLiteral(level)} vs ${writeLiteral(control)}`),
    );
    const asDose = !treatment.levels && levels.length > 2 ? fixesToDose(model, estimate, position) : [];
    const orDose = asDose.length > 0 ? `. Or, for the effect of one unit more, declare it as: dose ${name}` : '';
    fail({
      code: 'bad-value',
      message: `${name} has the levels ${listLevels(levels)}. Say which is the treatment and which the control, as in: compare ${pairs[0]}${orDose}`,
      span,
      fixes: [
        ...asDose,
        ...pairs.map((pair) => ({
          title: `Compare ${pair}`,
          edits: [setClause(model.text, estimate, 'compare', pair)],
        })),
      ],
    });
  }
  const [treated, control] = written
    ? [written.treated, written.control].map((side) => requireLevel(series, levelAt(side, position)))
    : [1, 0];
  return { ...series, treated, control };
}
