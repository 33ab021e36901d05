// The rows and the interventions of a question that sets its treatments to values, or has several continuous ones.
import { fail } from '../../cohort/faults.js';
import { valueFor } from '../../cohort/levels.js';
import { measure, onRows, systemOf } from '../../cohort/measure.js';
import { chooseRows, treatmentsOf } from '../../cohort/rows.js';
import type { Source } from '../../cohort/source.js';
import type { Series } from '../../data/series.js';
import { columnsIn, fewValuesOf, isDiscrete } from '../../data/system.js';
import type { Action, Intervention } from '../../estimators/interventions.js';
import type { Question } from '../../model/analysis.js';
import { levelAt, setsValues, valuesOf, type Estimate, type Literal } from '../../model/model.js';
import { writeName } from '../../model/names.js';
import type { Located } from '../../model/source.js';
import { quantileOf } from '../../stats/quantiles.js';
import { isConstant, mean, tabulate } from '../../stats/vector.js';
import { counted } from '../../wording/phrases.js';
import type { InterventionTargets, SystemCohort } from './cohort.js';

const bandSteps = 20;

export function gather(question: Question, source: Source): SystemCohort {
  const { estimate } = question;
  const all = treatmentsOf(estimate, source);
  const chosen = chooseRows(
    question,
    source,
    tabulate(source.table.rows, (row) => (all.some(({ values }) => Number.isNaN(values[row])) ? NaN : 0)),
  );
  all.forEach(({ label, values }, i) => {
    if (!isConstant(onRows(values, chosen.rows))) return;
    const message = `${writeName(label)} does not vary in these ${counted(chosen.rows.length, 'row')}, so they cannot show its effect.`;
    fail({ code: 'positivity-separation', message, span: estimate.treatments[i].span });
  });
  const system = systemOf(question, source, chosen.rows);
  const treatments = columnsIn(system, system.treatments);
  const { sample, ...account } = measure(question, source, chosen, treatments);
  const treatment = treatments.every(isDiscrete) ? 'binary' : treatments.length > 1 ? 'causes' : 'dose';
  const targets = setsValues(estimate.estimand.value)
    ? valuesToSet(estimate, treatments)
    : effectsOfCauses(estimate, treatments);
  return { kind: 'interventions', treatment, ...account, ...targets, sample: { ...sample, system } };
}

const actionOf = (series: Series, literal: Located<Literal>): Action => ({ to: valueFor(series, literal) });

const labelOf = (values: Literal[]): Literal => (values.length === 1 ? values[0] : values.join(', '));

/** Without `at`, these are all the values of a discrete treatment, and the quartiles of a continuous one. */
function valuesToSet({ at, questionSpan: span }: Estimate, treatments: Series[]): InterventionTargets {
  const { length } = treatments;
  if (!at && length > 1)
    fail({
      code: 'type-mismatch',
      message: `Say what to set these treatments to, ${length} values at a time, as in: at ${treatments.map(() => 1).join(', ')}`,
      span,
    });
  const [first] = treatments;
  const quartiles = (): number[] =>
    [0.25, 0.5, 0.75].map((share) => Number(quantileOf(first.values.toSorted(), share).toPrecision(4)));
  const values =
    at?.value ?? [...new Set(first.levels ?? fewValuesOf(first) ?? quartiles())].map((value) => ({ value, span }));
  const groups = Array.from({ length: values.length / length }, (_, i) => values.slice(i * length, (i + 1) * length));
  return {
    interventions: groups.map((group) => group.map((literal, j) => actionOf(treatments[j], literal))),
    labels: groups.map((group) => labelOf(valuesOf(group))),
    effect: [{ at: 0, weight: 1 }],
  };
}

/** Each cause is moved while the others keep each row's own values. */
function effectsOfCauses({ compare, at, estimand }: Estimate, causes: Series[]): InterventionTargets {
  if (compare) {
    const sides = [compare.value.treated, compare.value.control];
    const [treated, control] = sides.map((side) => labelOf(valuesOf(side)));
    return {
      interventions: sides.map((side) => causes.map((series, j) => actionOf(series, levelAt(side, j)))),
      effect: [1, -1].map((weight, place) => ({ at: place, weight })),
      labels: [],
      contrast: { treated, control },
    };
  }
  const interventions: Intervention[] = [];
  const add = (cause: number, action: Action): number =>
    interventions.push(causes.map((_, j) => (j === cause ? action : { by: 0 }))) - 1;
  const ranges = causes.map(({ values }) =>
    [Math.min, Math.max].map((choose) => values.reduce((a, b) => choose(a, b))),
  );
  const slopes = ranges.map(([low, high], j) => {
    const step = (high - low) / 100;
    return [1, -1].map((sign) => ({ at: add(j, { by: sign * step }), weight: sign / (2 * step) }));
  });
  const intercept = [
    { at: add(0, { by: 0 }), weight: 1 },
    ...slopes.flatMap((slope, j) => slope.map((term) => ({ ...term, weight: -term.weight * mean(causes[j].values) }))),
  ];
  const curves = (estimand.value === 'curve' ? ranges : []).map(([low, high], j) => {
    const band = Array.from({ length: bandSteps + 1 }, (_, i) =>
      add(j, { to: i === bandSteps ? high : low + ((high - low) * i) / bandSteps }),
    );
    return { band, curve: at?.value.map((literal) => add(j, actionOf(causes[j], literal))) ?? band };
  });
  return {
    interventions,
    effect: slopes.flat(),
    labels: [],
    coefficients: [
      { name: 'intercept', combination: intercept },
      ...slopes.map((combination, j) => ({ name: writeName(causes[j].label), combination })),
    ],
    ...(curves.length > 0 && { curves }),
  };
}
