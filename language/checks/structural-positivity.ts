import { fixedVariables } from '../../src/graph/selection.js';
import type { Question } from '../../src/model/analysis.js';
import { addCondition } from '../../src/model/estimate-edits.js';
import { variablesIn } from '../../src/model/expression.js';
import { findingAt, type Finding } from '../../src/model/finding.js';
import { doseOf, levelAt, setsValues, valuesOf, type Estimate, type Model } from '../../src/model/model.js';
import { writeLiteral, writeName } from '../../src/model/names.js';
import type { Value } from '../../src/simulation/evaluate.js';
import { sampleUnits, type Unit } from '../../src/simulation/positivity.js';
import { allows, anything, pointsOf, type Possible } from '../../src/simulation/possible.js';
import { valueOf } from '../../src/simulation/simulate.js';
import { listNames } from '../../src/wording/phrases.js';
import { regionOf, type Region } from './structural-regions.js';

/** A value for some of the treatments, in the order that they are written. */
type Assignment = Map<string, Value>;

export function treatmentsMustBePossible(
  model: Model,
  marginal: ReadonlyMap<string, Possible>,
  { estimate, identification }: Question,
): Finding[] {
  const treatments = valuesOf(estimate.treatments).filter((name) => model.equations.has(name));
  if (treatments.length === 0 || identification.strategy === 'none' || identification.strategy === 'general') return [];
  const where = estimate.where?.value;
  const selectsTreatment = where && variablesIn(where).some((name) => treatments.includes(name));
  const conditioned = [...identification.adjust, ...(where ? fixedVariables(where) : [])].filter(
    (name) => !treatments.includes(name),
  );
  const units = sampleUnits(model, marginal, treatments, conditioned, selectsTreatment ? undefined : where);
  const last = estimate.treatments[estimate.treatments.length - 1].value;
  const isDose = doseOf(estimate, model) !== undefined || !levelsOf(marginal, last);
  const context = { model, estimate, units };

  const fixedDose = isDose && treatments.includes(last) ? doseMustVary(context, last, marginal) : [];
  if (fixedDose.length > 0) return fixedDose;
  const [treated, control] = contrastOf(estimate, marginal, isDose ? last : undefined);
  const canHave = (unit: Unit, assignment: Assignment): boolean => !ruledOut(unit, assignment);
  const estimand = estimate.estimand.value;
  if (estimand === 'ato' && units.some((unit) => canHave(unit, treated) && canHave(unit, control))) return [];
  // The att needs a control for each unit that can be treated, and nothing for the others.
  const compared: [Assignment, Assignment?][] =
    estimand === 'att' ? [[control, treated]] : estimand === 'atc' ? [[treated, control]] : [[treated], [control]];
  const needs = estimate.at && setsValues(estimand) ? [] : compared;
  const ownerOf = (index: number): string =>
    setsValues(estimand) ? estimate.treatments[index % estimate.treatments.length].value : last;
  const doses = valuesOf(estimate.at?.value).map((dose, index): [Assignment] => [
    new Map([[ownerOf(index), valueOf(dose)]]),
  ]);
  const levels = estimand === 'curve' && treatments[0] !== last ? (levelsOf(marginal, treatments[0]) ?? []) : [];
  for (const [needed, population] of [
    ...needs,
    ...doses,
    ...levels.map((level): [Assignment] => [new Map([[treatments[0], level]])]),
  ]) {
    const asked = new Map([...needed].filter(([name]) => treatments.includes(name)));
    const first = units.find((unit) => ruledOut(unit, asked) && (!population || canHave(unit, population)));
    const treatment = first && ruledOut(first, asked);
    if (!first || treatment === undefined) continue;
    const region = regionOf(
      model.text,
      units,
      (unit) => ruledOut(unit, asked) === treatment,
      first,
      (unit) => unit.options(treatment, asked).decided,
    );
    return [
      report(context, `${writeName(treatment)} can never be ${writeLiteral(asked.get(treatment) ?? '')}`, region),
    ];
  }
  return [];
}

function levelsOf(marginal: ReadonlyMap<string, Possible>, name: string): Value[] | undefined {
  return pointsOf(marginal.get(name) ?? anything);
}

/** The treatment whose value in this assignment the unit cannot have. */
function ruledOut(unit: Unit, assignment: Assignment): string | undefined {
  return [...assignment].find(([name, value]) => !allows(unit.options(name, assignment).values, value))?.[0];
}

/** The two sides, for the treatments whose compared values are written or go without saying. */
function contrastOf(
  { treatments, compare, estimand }: Estimate,
  marginal: ReadonlyMap<string, Possible>,
  dose: string | undefined,
): Assignment[] {
  const sides: Assignment[] = [new Map<string, Value>(), new Map<string, Value>()];
  treatments.forEach(({ value: name }, position) => {
    const levels = levelsOf(marginal, name);
    const usual = [
      [1, 0],
      ['yes', 'no'],
    ].find(
      (pair: Value[]) => name !== dose && estimand.value !== 'curve' && levels?.every((level) => pair.includes(level)),
    );
    const pair = compare
      ? [compare.value.treated, compare.value.control].map((side) => valueOf(levelAt(side, position).value))
      : usual;
    pair?.forEach((value, side) => sides[side].set(name, value));
  });
  return sides;
}

interface Context {
  model: Model;
  estimate: Estimate;
  units: Unit[];
}

function doseMustVary(context: Context, dose: string, marginal: ReadonlyMap<string, Possible>): Finding[] {
  const { model, estimate, units } = context;
  const [{ value: treatment }] = estimate.treatments;
  const levels = treatment === dose ? undefined : levelsOf(marginal, treatment);
  // A level of the treatment may have no dose, but some level must.
  const settings = levels?.map((level) => new Map([[treatment, level]])) ?? [undefined];
  const isFixed = (unit: Unit): boolean =>
    settings.every((earlier) => pointsOf(unit.options(dose, earlier).values)?.length === 1);
  const first = units.find(isFixed);
  if (!first) return [];
  const causes = listNames([...first.covariates.keys(), ...(levels ? [treatment] : [])]);
  const region = regionOf(model.text, units, isFixed, first, (unit) => unit.options(dose).decided);
  return [
    report(
      context,
      `${writeName(dose)} is ${causes ? `fixed by ${causes}` : 'constant'}, with no noise of its own`,
      region,
    ),
  ];
}

function report({ model, estimate }: Context, problem: string, { description, condition }: Region): Finding {
  const advice =
    condition === undefined
      ? 'Give the treatment a probability of each value, or ask about other values.'
      : 'Leave those units out with where, which changes the question, or correct the equation.';
  const fixes =
    condition === undefined
      ? []
      : [
          {
            title: `Leave out units where ${condition} (changes the question)`,
            edits: [addCondition(model.text, estimate, `not (${condition})`)],
          },
        ];
  return findingAt(
    'positivity-structural',
    `By the equations, ${problem} ${description}. No data could show the effect there. ${advice}`,
    { span: estimate.questionSpan },
    fixes,
  );
}
