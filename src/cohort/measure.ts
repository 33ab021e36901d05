// The values of a question's variables in its chosen rows.
import { buildDesign, levelsIn, mainEffects, rawColumnsOf, type EncodedDesign, type Monomial } from '../data/design.js';
import { Imputer, type Imputed } from '../data/imputation/impute.js';
import type { Sample } from '../data/sample.js';
import { isTruthValued, listLevels, type Series } from '../data/series.js';
import { looksLikeIdentifier } from '../data/suspects.js';
import { columnsIn, seriesOn, type System } from '../data/system.js';
import { keyOfFactor } from '../data/transforms.js';
import type { Question } from '../model/analysis.js';
import { setsValues, valuesOf, type Estimate, type Factor } from '../model/model.js';
import { writeLiteral, writeName } from '../model/names.js';
import type { Span } from '../model/source.js';
import type { Range } from '../stats/inference/contrasts.js';
import { Random } from '../stats/random.js';
import { hasMissing, isConstant, pick, variance } from '../stats/vector.js';
import { whole } from '../wording/phrases.js';
import { auxiliariesFor } from './auxiliaries.js';
import { weightsName } from './design-names.js';
import { blaming, fail } from './faults.js';
import { Memo } from './memo.js';
import { gapsIn, isImputing, modelledBy, variablesOf, type ChosenRows, type Gaps } from './rows.js';
import type { Source } from './source.js';
import { samplingOf } from './survey.js';

export type Measured = Omit<Sample, 'treated'> & { covariates: EncodedDesign };

/** What differs between the completed data sets. */
export type Completion = Pick<Measured, 'covariates' | 'modifiers' | 'outcome' | 'system'>;

/** The rows that answer one question, ready for an estimator. */
export interface Account extends ChosenRows {
  /** The adjustment variables on the sample's rows, with one completion of any values that are imputed. */
  covariates: { variable: string; series: Series }[];
  /** The values that are missing among the covariates and in the outcome, the other variables that say why, and a way to draw them again. */
  imputation?: { gaps: Gaps; ofOutcome: Gaps; auxiliaries: string[]; draw(seed: number, index: number): Completion };
  /** The values that the outcome can have. */
  bounds: Range;
  /** Names the rows that lack a value, where a count would not lead to them. */
  absence?: string;
  notes: string[];
}

/** Of a question that sees one row at a time. */
export type RowAccount = Account & { sample: Measured };

const keptValues = 10_000_000;

/** Where a fault of the adjustment set is shown. */
export function spanOfSet({ adjust, questionSpan }: Estimate): Span {
  return adjust?.span ?? questionSpan;
}

/** When all rows are chosen, a column is shared and not copied. */
export function onRows(values: Float64Array, rows: Int32Array): Float64Array {
  return rows.length === values.length ? values : pick(values, rows);
}

/** The outcome and the covariates of the chosen rows. A category with more than `mostLevels` may be absorbed. */
export function measure(
  question: Question,
  source: Source,
  chosen: ChosenRows,
  exposure: Pick<Series, 'values' | 'levels'>[],
  mostLevels = Infinity,
): RowAccount {
  const { estimate, identification, terms } = question;
  const { rows } = chosen;
  const own = (series: Series): Series => ({ ...series, values: onRows(series.values, rows) });
  const outcome = own(source.seriesOf(estimate.outcome.value)[0]);
  const declared = source.model.variables.get(estimate.outcome.value);
  const { type, notes } = outcomeOf(estimate, outcome, declared?.type === 'binary');
  const ofOutcome = gapsIn(source.seriesOf(estimate.outcome.value).slice(0, 1), rows);
  const recorded = ofOutcome.length > 0 ? outcome.values.map((value) => Number(!Number.isNaN(value))) : undefined;
  // Images can differ while their brightness does not.
  if (!source.pictures)
    requireVaryingOutcome(estimate, recorded ? outcome.values.filter((_, row) => recorded[row]) : outcome.values);
  const { clusters, weights } = samplingOf(source, rows);
  const read = identification.adjust.flatMap((variable) =>
    source.seriesOf(variable).map((series) => ({ variable, series: own(series) })),
  );
  const isPlain = identification.strategy === 'backdoor' && Object.keys(question.blueprint).length === 0;
  const system = isPlain ? undefined : systemOf(question, source, rows);
  const modelled = system ? columnsIn(system, modelledBy(question)) : [];
  requireRepeatedLevels(estimate, [...read.map(({ series }) => series), ...modelled]);

  const gaps = isImputing(source.model)
    ? gapsIn(
        identification.adjust.flatMap((name) => source.seriesOf(name)),
        rows,
      )
    : [];
  const monomials = terms.map(monomialOf);
  const modifying = monomials.filter((_, j) => terms[j][0].modifiesEffect);
  const completionOf = ({ covariates, outcome: values }: Imputed): Completion => {
    const byVariable = new Map(
      identification.adjust.map((name) => [
        name,
        covariates.flatMap(({ variable, series }) => (variable === name ? series : [])),
      ]),
    );
    const seriesOf = (name: string): Series[] => byVariable.get(name) ?? [];
    return {
      covariates: buildDesign(monomials, seriesOf, rows.length, system ? Infinity : mostLevels),
      ...(modifying.length > 0 && { modifiers: rawColumnsOf(modifying, seriesOf, rows.length) }),
      outcome: values,
      system: system && recorded ? withOutcome(system, values) : system,
    };
  };
  const auxiliaries = system
    ? []
    : auxiliariesFor(question, source, rows, [...exposure, outcome, ...read.map(({ series }) => series)]);
  // No variable can have these names.
  const gapped = auxiliaries.flatMap((series, i) =>
    hasMissing(series.values) ? { variable: `\`${i}\``, series } : [],
  );
  const incomplete = {
    covariates: [...read, ...gapped],
    terms: [...monomials, ...mainEffects(gapped.map(({ variable }) => variable))],
    groups: [
      ...valuesOf(estimate.by?.value),
      ...terms.flat().flatMap((own) => (own.modifiesEffect ? own.variable.value : [])),
    ],
    treatments: exposure,
    others: [
      ...modelled,
      ...auxiliaries.filter(({ values }) => !hasMissing(values)),
      // Rows may have been sampled by their outcome, which their weights then show.
      ...(weights ? [{ label: weightsName, column: -1, values: weights }] : []),
    ],
    outcome,
    clusters: clusters?.areRows ? undefined : clusters,
  };
  const imputer =
    gaps.length + ofOutcome.length > 0 ? blaming(spanOfSet(estimate), () => new Imputer(incomplete)) : undefined;
  const first = imputer?.draw(new Random(1, 'checks')) ?? { covariates: read, outcome: outcome.values };
  // Each estimator gets the same completions, which are kept while they are small.
  const drawn = new Memo(Math.floor(keptValues / (rows.length * (gaps.length + 1))));
  const readings = variablesOf(question)
    .flatMap((name) => source.seriesOf(name))
    .flatMap(({ label, how = [] }) => how.map((line) => `${writeName(label)}: ${line}`));
  return {
    ...chosen,
    covariates: first.covariates.slice(0, read.length),
    imputation: imputer && {
      gaps,
      ofOutcome,
      auxiliaries: auxiliaries.map(({ label }) => label),
      draw: (seed, index) =>
        completionOf(drawn.get([seed, index], () => imputer.draw(new Random(seed, 'imputation', index)))),
    },
    bounds:
      type === 'binary' ? [0, 1] : (declared?.range?.value ?? [declared?.type === 'count' ? 0 : -Infinity, Infinity]),
    notes: [...notes, ...readings],
    sample: {
      rows: rows.length,
      ...blaming(spanOfSet(estimate), () => completionOf(first)),
      outcomeType: type,
      recorded,
      clusters,
      weights,
    },
  };
}

function withOutcome(system: System, values: Float64Array): System {
  const own = columnsIn(system, [system.outcome]).map((series) => ({ ...series, values }));
  return { ...system, variables: new Map([...system.variables, [system.outcome, own]]) };
}

export function systemOf(question: Question, source: Source, rows: Int32Array): System {
  const { estimate, identification, blueprint } = question;
  const [treatments, outcome] = [valuesOf(estimate.treatments), estimate.outcome.value];
  const names = [...treatments, outcome, ...modelledBy(question)];
  return {
    ...blueprint,
    treatments,
    outcome,
    mediators: identification.through,
    instruments: identification.instruments,
    variables: new Map(names.map((name) => [name, source.seriesOf(name).map((series) => seriesOn(series, rows))])),
  };
}

function monomialOf(factors: Factor[]): Monomial {
  const powers = new Map<string, number>();
  for (const factor of factors) powers.set(keyOfFactor(factor), (powers.get(keyOfFactor(factor)) ?? 0) + factor.power);
  return powers;
}

/** `isMean` says that the answer gives means of the outcome, and not only their differences. */
export function outcomeOf(
  estimate: Estimate,
  series: Series,
  isDeclaredBinary: boolean,
  isMean = setsValues(estimate.estimand.value),
): { type: Sample['outcomeType']; notes: string[] } {
  const { levels } = series;
  const name = writeName(series.label);
  if (!levels)
    return { type: 'continuous', notes: series.isDate ? [`${name} is a date, so the effect is in days.`] : [] };
  if (levels.length > 2 || (!isTruthValued(series) && !isDeclaredBinary && typeof levels[0] === 'string')) {
    const message = `${name} has the levels ${listLevels(levels)}, which cannot be averaged. An outcome is a number, true or false, or yes or no.${levels.length === 2 ? ` For the probability of ${writeLiteral(levels[1])}, declare it as binary.` : ''}${series.codes ? ' To use its codes, declare it as real.' : ''}`;
    fail({ code: 'type-mismatch', message, span: estimate.outcome.span });
  }
  return {
    type: 'binary',
    notes: [
      `${isMean ? 'The mean is' : 'The effect is on'} the probability that ${name} is ${writeLiteral(levels[levels.length - 1])}.`,
    ],
  };
}

export function requireVaryingOutcome({ outcome }: Estimate, values: Float64Array): void {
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
export function requireRepeatedLevels(estimate: Estimate, all: Series[]): void {
  for (const series of all) {
    if (!series.levels || !looksLikeIdentifier(series)) continue;
    const levels = levelsIn(series);
    const message = `${writeName(series.label)} is read as a category, and has ${whole(levels.length)} levels in ${whole(series.values.length)} rows, such as ${listLevels(levels.slice(0, 2))}. An identifier cannot be modelled or adjusted for: leave it out.`;
    fail({ code: 'bad-value', message, span: spanOfSet(estimate) });
  }
}

/** Of the outcomes that are recorded. */
export function spreadOfOutcome({ outcome, recorded }: Pick<Measured, 'outcome' | 'recorded'>): number {
  return Math.sqrt(variance(outcome.filter((_, row) => recorded?.[row] !== 0)));
}
