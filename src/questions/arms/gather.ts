import { fail } from '../../cohort/faults.js';
import { measure, onRows, type Measured } from '../../cohort/measure.js';
import { chooseRows, describeGaps, selectionOf, treatmentsOf, type Gaps } from '../../cohort/rows.js';
import type { Source } from '../../cohort/source.js';
import { samplingWeightsOf } from '../../cohort/survey.js';
import { levelCountOf, recordedArms, rowsOfArm, type Sample } from '../../data/sample.js';
import type { Question } from '../../model/analysis.js';
import { redeclare } from '../../model/declaration-edits.js';
import { averageOf, valuesOf, type Estimate, type Model } from '../../model/model.js';
import { writeLiteral, writeName } from '../../model/names.js';
import { hasMissing, isConstant, pick, rangeOf, sumOver } from '../../stats/vector.js';
import { counted, listNames, listOf } from '../../wording/phrases.js';
import type { ArmCohort } from './cohort.js';
import { armsOf } from './contrast.js';
import { withOtherLevels } from './other-levels.js';

/** A category with more levels than this is absorbed. */
const mostColumns = 100;

export function gather(question: Question, source: Source): ArmCohort {
  const { estimate } = question;
  const treatments = treatmentsOf(estimate, source);
  const { arm, contrast } = armsOf(source.model, estimate, treatments);
  const { variables, equations } = source.model;
  const isCount =
    (variables.get(estimate.outcome.value)?.type ?? equations.get(estimate.outcome.value)?.type) === 'count';
  const cohortOf = (exposure: Float64Array): ArmCohort => {
    const chosen = chooseRows(question, source, exposure);
    const treated = onRows(exposure, chosen.rows);
    requireBothArms(estimate, { rows: treated.length, treated }, contrast, chosen.missing);
    const levels = Array.from({ length: levelCountOf({ treated }) }, (_, level) => level);
    const { sample, ...account } = measure(question, source, chosen, [{ values: treated, levels }], mostColumns);
    requireOutcomesInBothArms(estimate, { ...sample, treated }, contrast);
    requireClustersInBothArms(estimate, { ...sample, treated });
    requireScale(estimate, source.model, sample);
    return {
      kind: 'arms',
      treatment: 'binary',
      ...account,
      observed: observedIn(question, source, exposure),
      contrast,
      isCount,
      sample: { ...sample, treated },
    };
  };
  const cohort = cohortOf(arm);
  if (cohort.otherLevels === 0 || averageOf(estimate.estimand.value) !== 'ate') return cohort;
  const eligible = chooseRows(question, source, arm.map(Math.abs)).rows;
  return { ...cohort, wider: cohortOf(withOtherLevels(arm, treatments, eligible)) };
}

function observedIn(
  { estimate, identification }: Question,
  source: Source,
  exposure: Float64Array,
): ArmCohort['observed'] {
  const [selected, weights] = [selectionOf(estimate, source), samplingWeightsOf(source)];
  return identification.adjust
    .flatMap((name) => source.seriesOf(name))
    .map((series) => {
      const { values } = series;
      const lacks = (arm: number, row: number): boolean =>
        Number.isNaN(values[row]) && exposure[row] === arm && selected[row] === 1 && weights?.[row] !== 0;
      const missing = [0, 1].map((arm) =>
        hasMissing(values) ? sumOver(values.length, (row) => Number(lacks(arm, row))) : 0,
      );
      return { series, missing };
    });
}

function requireBothArms(
  estimate: Estimate,
  sample: Pick<Sample, 'rows' | 'treated'>,
  contrast: ArmCohort['contrast'],
  missing: Gaps,
): void {
  for (const arm of [0, 1] as const) {
    const count = rowsOfArm(sample, arm).length;
    if (count >= 2) continue;
    const level = `${listNames(valuesOf(estimate.treatments))} = ${writeLiteral(arm ? contrast.treated : contrast.control)}`;
    const causes = [
      ...(estimate.where ? ['where is applied'] : []),
      ...(missing.length > 0 ? [`rows with missing values are dropped (${describeGaps(missing)})`] : []),
    ];
    const after = causes.length > 0 ? ` once ${listOf(causes)}` : '';
    const message = `There ${count === 1 ? 'is' : 'are'} ${counted(count, 'row')} with ${level}${after}. Each arm needs at least 2.`;
    fail({ code: 'positivity-separation', message, span: estimate.where?.span ?? estimate.treatments[0].span });
  }
}

function requireOutcomesInBothArms(
  { outcome, treatments }: Estimate,
  sample: Sample,
  contrast: ArmCohort['contrast'],
): void {
  for (const arm of [0, 1] as const) {
    const count = rowsOfArm({ rows: sample.rows, treated: recordedArms(sample) }, arm).length;
    if (count >= 2) continue;
    const level = `${listNames(valuesOf(treatments))} = ${writeLiteral(arm ? contrast.treated : contrast.control)}`;
    const message = `${writeName(outcome.value)} is recorded in ${counted(count, 'row')} with ${level}. Each arm needs at least 2.`;
    fail({ code: 'positivity-separation', message, span: outcome.span });
  }
}

function requireClustersInBothArms({ treatments: [{ span }] }: Estimate, sample: Sample): void {
  const { clusters } = sample;
  if (!clusters || ([0, 1] as const).every((arm) => !isConstant(pick(clusters.of, rowsOfArm(sample, arm))))) return;
  fail({
    code: 'positivity-separation',
    message:
      "All of one arm is in a single cluster, so the treatment's effect cannot be told from that cluster's own. Each arm needs at least 2 clusters.",
    span,
  });
}

function requireScale({ scale, outcome }: Estimate, model: Model, sample: Measured): void {
  if (!scale || scale.value === 'difference' || sample.outcomeType === 'binary') return;
  const name = writeName(outcome.value);
  const variable = model.variables.get(outcome.value);
  const recorded = sample.outcome.filter((_, row) => sample.recorded?.[row] !== 0);
  const [low, high] = rangeOf(recorded);
  const mayBeCodes = (low !== 0 || scale.value === 'odds') && recorded.every((own) => own === low || own === high);
  if (variable && variable.type !== 'real' && low < high && mayBeCodes)
    fail({
      code: 'type-mismatch',
      message: `${name} has only the values ${low} and ${high}. If they are codes, a ratio of their means says nothing: declare it as binary, and ${high} is the event. If they are amounts, declare it as real.`,
      span: scale.span,
      fixes: (['binary', 'real'] as const).map((type) => ({
        title: `Declare ${name} as ${type}`,
        edits: redeclare(model, variable, { type }),
      })),
    });
  const negative = sample.outcome.filter((value, row) => value < 0 && sample.recorded?.[row] !== 0).length;
  if (scale.value === 'ratio' && negative === 0) return;
  const message =
    scale.value === 'odds'
      ? `${name} is a number, which has no odds. Use scale ratio, or compute a binary outcome with from.`
      : `${name} is below 0 in ${counted(negative, 'row')}, so a ratio of its means says nothing. Use scale difference.`;
  fail({ code: 'type-mismatch', message, span: scale.span });
}
