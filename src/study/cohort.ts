import { buildDesign, levelsIn, type Feature, type Monomial } from '../data/design.js';
import type { ColumnCoding } from '../data/encoder.js';
import { impute } from '../data/impute.js';
import { levelCountOf, rowsOfArm, type DoseSample, type Sample } from '../data/sample.js';
import { isTruthValued, listLevels, type Series } from '../data/series.js';
import { looksLikeIdentifier } from '../data/suspects.js';
import type { Question } from '../model/analysis.js';
import { averageOf, doseOf, valuesOf, type Estimate, type Factor, type Literal } from '../model/model.js';
import { writeLiteral, writeName } from '../model/names.js';
import type { DoseSupport } from '../model/result.js';
import type { Span } from '../model/source.js';
import { counted, listNames, listOf, whole } from '../model/wording.js';
import { clustersOf } from '../stats/errors.js';
import { Random } from '../stats/random.js';
import { isConstant, pick, variance } from '../stats/vector.js';
import { armsOf, isContinuous } from './contrast.js';
import { targetsOf } from './curves/targets.js';
import { clusterName } from './dataset.js';
import { doseLevelsIn, dosesOf } from './doses.js';
import { blaming, fail } from './faults.js';
import { withOtherLevels } from './other-levels.js';
import {
  chooseRows,
  describeGaps,
  gapsIn,
  isImputing,
  variablesOf,
  type ChosenRows,
  type Gaps,
  type Source,
} from './rows.js';

type Measured = Omit<Sample, 'treated'> & { covariates: { features: Feature[] } };

/** The rows that answer one question, ready for an estimator. */
interface Account extends ChosenRows {
  /** The adjustment variables on the sample's rows, with one completion of any values that are imputed. */
  covariates: { variable: string; series: Series }[];
  /** The values that are imputed, and a way to draw the covariates again. */
  imputation?: { gaps: Gaps; draw(random: Random): Measured['covariates'] };
  notes: string[];
}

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

export type Cohort = ArmCohort | DoseCohort;

/** Where a fault of the adjustment set is shown. */
export function spanOfSet({ adjust, questionSpan }: Estimate): Span {
  return adjust?.span ?? questionSpan;
}

export function gatherCohort(question: Question, source: Source): Cohort {
  const { estimate } = question;
  const treatments = estimate.treatments.map(({ value }) => source.seriesOf(value)[0]);
  const looksLikeDose = estimate.estimand.value === 'ate' && treatments.length === 1 && isContinuous(treatments[0]);
  if (doseOf(estimate, source.model) ?? looksLikeDose) {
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
  const { arm, contrast } = armsOf(source.model.text, estimate, treatments);
  const cohortOf = (exposure: Float64Array): ArmCohort => {
    const chosen = chooseRows(question, source, exposure);
    const treated = onRows(exposure, chosen.rows);
    requireBothArms(estimate, { rows: treated.length, treated }, contrast, chosen.missing);
    const levels = Array.from({ length: levelCountOf({ treated }) }, (_, level) => level);
    const { sample, ...account } = measure(question, source, chosen, [{ values: treated, levels }]);
    requireClustersInBothArms(estimate, { ...sample, treated });
    return { kind: 'binary', ...account, contrast, sample: { ...sample, treated } };
  };
  const cohort = cohortOf(arm);
  if (cohort.otherLevels === 0 || averageOf(estimate.estimand.value) !== 'ate') return cohort;
  const eligible = chooseRows(question, source, arm.map(Math.abs)).rows;
  return { ...cohort, wider: cohortOf(withOtherLevels(arm, treatments, eligible)) };
}

/** When all rows are chosen, a column is shared and not copied. */
function onRows(values: Float64Array, rows: Int32Array): Float64Array {
  return rows.length === values.length ? values : pick(values, rows);
}

/** The outcome and the covariates of the chosen rows. */
function measure(
  question: Question,
  source: Source,
  chosen: ChosenRows,
  exposure: Pick<Series, 'values' | 'levels'>[],
): Account & { sample: Measured } {
  const { estimate, identification, terms } = question;
  const { rows } = chosen;
  const own = (series: Series): Series => ({ ...series, values: onRows(series.values, rows) });
  const outcome = own(source.seriesOf(estimate.outcome.value)[0]);
  const { type, notes } = outcomeOf(estimate, outcome);
  requireVaryingOutcome(estimate, outcome.values);
  const clusters = source
    .seriesOf(clusterName)
    .map((series) => clustersOf(own(series).values))
    .at(0);
  const read = identification.adjust.flatMap((variable) =>
    source.seriesOf(variable).map((series) => ({ variable, series: own(series) })),
  );
  requireRepeatedLevels(estimate, read);

  const gaps = isImputing(source.model)
    ? gapsIn(
        identification.adjust.flatMap((name) => source.seriesOf(name)),
        rows,
      )
    : [];
  const complete = (random: Random): Account['covariates'] => {
    const data = { covariates: read.map(({ series }) => series), treatments: exposure, outcome, clusters };
    return impute(data, random).map((series, i) => ({ ...read[i], series }));
  };
  const designOf = (covariates: Account['covariates']): Measured['covariates'] => {
    const byVariable = new Map(
      identification.adjust.map((name) => [
        name,
        covariates.flatMap(({ variable, series }) => (variable === name ? series : [])),
      ]),
    );
    return buildDesign(terms.map(monomialOf), (name) => byVariable.get(name) ?? [], rows.length);
  };
  const covariates = gaps.length > 0 ? blaming(spanOfSet(estimate), () => complete(new Random(1, 'checks'))) : read;
  const readings = variablesOf(question)
    .flatMap((name) => source.seriesOf(name))
    .flatMap(({ label, how = [] }) => how.map((line) => `${writeName(label)}: ${line}`));
  return {
    ...chosen,
    covariates,
    imputation: gaps.length > 0 ? { gaps, draw: (random) => designOf(complete(random)) } : undefined,
    notes: [...notes, ...readings],
    sample: {
      rows: rows.length,
      covariates: blaming(spanOfSet(estimate), () => designOf(covariates)),
      outcome: outcome.values,
      outcomeType: type,
      clusters,
    },
  };
}

function monomialOf(factors: Factor[]): Monomial {
  const powers = new Map<string, number>();
  for (const { variable, power } of factors) powers.set(variable.value, (powers.get(variable.value) ?? 0) + power);
  return powers;
}

function outcomeOf(estimate: Estimate, series: Series): { type: Sample['outcomeType']; notes: string[] } {
  const { levels } = series;
  const name = writeName(series.label);
  if (!levels)
    return { type: 'continuous', notes: series.isDate ? [`${name} is a date, so the effect is in days.`] : [] };
  if (levels.length > 2 || (!isTruthValued(series) && typeof levels[0] === 'string')) {
    const message = `${name} has the levels ${listLevels(levels)}, which cannot be averaged. An outcome is a number, true or false, or yes or no.${series.codes ? ' To use its codes, declare it as real.' : ''}`;
    fail({ code: 'type-mismatch', message, span: estimate.outcome.span });
  }
  return {
    type: 'binary',
    notes: [
      `The effect is a difference in the probability that ${name} is ${writeLiteral(levels[levels.length - 1])}.`,
    ],
  };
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

function requireVaryingOutcome({ outcome }: Estimate, values: Float64Array): void {
  const name = writeName(outcome.value);
  const spread = variance(values);
  if (isConstant(values)) {
    fail({
      code: 'bad-value',
      message: `${name} has one value in all ${whole(values.length)} rows, so no effect on it can be estimated.`,
      span: outcome.span,
    });
  } else if (!(spread > 1e-280 && spread < 1e280)) {
    fail({
      code: 'bad-value',
      message: `The values of ${name} are too large or too small to compute with. Change its units.`,
      span: outcome.span,
    });
  }
}

/** An identifier would otherwise be taken for a category that separates the arms. */
function requireRepeatedLevels(estimate: Estimate, covariates: Account['covariates']): void {
  for (const { series } of covariates) {
    if (!series.levels || !looksLikeIdentifier(series)) continue;
    const levels = levelsIn(series);
    const message = `${writeName(series.label)} is read as a category, and has ${whole(levels.length)} levels in ${whole(series.values.length)} rows, such as ${listLevels(levels.slice(0, 2))}. An identifier cannot be adjusted for: leave it out.`;
    fail({ code: 'bad-value', message, span: spanOfSet(estimate) });
  }
}
