import { fail } from '../cohort/faults.js';
import { isContinuous } from '../cohort/levels.js';
import { measure, onRows, type Account, type Measured } from '../cohort/measure.js';
import { chooseRows, describeGaps, type Gaps, type Source } from '../cohort/rows.js';
import type { ColumnCoding } from '../data/encoder.js';
import { levelCountOf, recordedArms, rowsOfArm, type DoseSample, type Sample } from '../data/sample.js';
import type { Series } from '../data/series.js';
import { columnsIn, fewValuesOf, isDiscrete } from '../data/system.js';
import { mayHaveSeveralCauses, needOf, type Need } from '../estimators/registry.js';
import type { Question } from '../model/analysis.js';
import { variablesInBlueprint } from '../model/blueprint.js';
import { averageOf, doseOf, setsValues, valuesOf, type Estimate, type Literal, type Model } from '../model/model.js';
import { writeLiteral, writeName } from '../model/names.js';
import { armsOf } from '../questions/arms/contrast.js';
import { withOtherLevels } from '../questions/arms/other-levels.js';
import { doseLevelsIn, dosesOf } from '../questions/doses/levels.js';
import type { DoseSupport } from '../questions/doses/result.js';
import { targetsOf } from '../questions/doses/targets.js';
import { gatherSystem, type SystemCohort } from '../questions/interventions/gather.js';
import { gatherOverTime, type TimeCohort } from '../questions/time/gather.js';
import { isConstant, pick, withoutMissing } from '../stats/vector.js';
import { counted, listNames, listOf } from '../wording/phrases.js';

export interface ArmCohort extends Account {
  kind: 'binary';
  sample: Sample & Measured;
  contrast: { treated: Literal; control: Literal };
  /** For an average over everyone: the same, with the rows at the other levels. */
  wider?: ArmCohort;
}

export interface DoseCohort extends Account {
  kind: 'dose' | 'doses';
  sample: DoseSample & Measured;
  support?: DoseSupport[];
  /** How the treatment, if there is one, and the dose are read from a file. */
  exposure: ColumnCoding[];
}

/** Of a question that sees one row at a time. */
export type FlatCohort = ArmCohort | DoseCohort | SystemCohort;
export type Cohort = FlatCohort | TimeCohort;

/** With two arms, a category with more levels than this is absorbed. */
const mostColumns = 100;

/** What a question needs of an estimator, now that its data are known. */
export function needIn({ estimate, identification, blueprint, valid }: Question, model: Model, cohort: Cohort): Need {
  const { system } = cohort.sample;
  const counted = variablesInBlueprint({ formula: blueprint.formula }).filter(
    (name) => name !== estimate.outcome.value,
  );
  return {
    ...needOf(estimate, model, valid ? identification.strategy : undefined),
    treatment: cohort.kind === 'system' ? cohort.treatment : cohort.kind === 'time' ? undefined : cohort.kind,
    continuous: counted.filter((name) => system && !columnsIn(system, [name]).every(isDiscrete)),
  };
}

/** Two of its values cannot be compared by an instrument, so for one any number that has more is a dose. */
function looksLikeDose({ estimate, identification }: Question, treatments: Series[]): boolean {
  if (estimate.estimand.value !== 'ate' || treatments.length > 1) return false;
  const [own] = treatments;
  const known = { values: withoutMissing(own.values) };
  return identification.strategy === 'instrument' ? !own.levels && !fewValuesOf(known, 2) : isContinuous(own);
}

export function gatherCohort(question: Question, source: Source): Cohort {
  const { estimate } = question;
  if (estimate.estimand.value === 'trajectory') return gatherOverTime(question, source);
  const treatments = estimate.treatments.map(({ value }) => source.seriesOf(value)[0]);
  const mayBeCauses = mayHaveSeveralCauses(estimate);
  if (setsValues(estimate.estimand.value) || (mayBeCauses && treatments.every(isContinuous)))
    return gatherSystem(question, source);
  if (doseOf(estimate, source.model) ?? looksLikeDose(question, treatments)) {
    if (mayBeCauses && (treatments.length > 2 || isContinuous(treatments[0])))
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
    const codings = treatments.map(({ label, column }, i) => ({
      variable: label,
      label,
      column: source.table.header[column],
      ...(i < treatments.length - 1 && { levels: exposure.levels.map((level) => level.label ?? '') }),
    }));
    // This is for the faults of compare, which are then shown before a run.
    targetsOf(estimate, { ...sample, ...exposure });
    return {
      kind: treatments.length > 1 ? 'doses' : 'dose',
      ...account,
      exposure: codings,
      sample: { ...sample, ...exposure },
    };
  }
  const { arm, contrast } = armsOf(source.model, estimate, treatments);
  const cohortOf = (exposure: Float64Array): ArmCohort => {
    const chosen = chooseRows(question, source, exposure);
    const treated = onRows(exposure, chosen.rows);
    requireBothArms(estimate, { rows: treated.length, treated }, contrast, chosen.missing);
    const levels = Array.from({ length: levelCountOf({ treated }) }, (_, level) => level);
    const { sample, ...account } = measure(question, source, chosen, [{ values: treated, levels }], mostColumns);
    requireOutcomesInBothArms(estimate, { ...sample, treated }, contrast);
    requireClustersInBothArms(estimate, { ...sample, treated });
    return { kind: 'binary', ...account, contrast, sample: { ...sample, treated } };
  };
  const cohort = cohortOf(arm);
  if (cohort.otherLevels === 0 || averageOf(estimate.estimand.value) !== 'ate') return cohort;
  const eligible = chooseRows(question, source, arm.map(Math.abs)).rows;
  return { ...cohort, wider: cohortOf(withOtherLevels(arm, treatments, eligible)) };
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
