// What the data say against an instrument or a front door.
import type { Rows } from '../../data/sample.js';
import type { Series } from '../../data/series.js';
import { columnsIn, encodedColumns, fewValuesOf, type System } from '../../data/system.js';
import { stagesOf, weakBelow } from '../../estimators/hidden/iv/stages.js';
import type { SystemSample } from '../../estimators/interventions.js';
import type { Question } from '../../model/analysis.js';
import { findingAt, InputError, isError, type Finding } from '../../model/finding.js';
import { writeLiteral, writeName } from '../../model/names.js';
import type { Span } from '../../model/source.js';
import { LeastSquares } from '../../stats/least-squares.js';
import { flexibleBasis } from '../../stats/splines.js';
import { dot, isConstant, variance } from '../../stats/vector.js';
import { listNames, listOf, percent, rounded } from '../../wording/phrases.js';
import type { CheckSetting } from '../kind-contract.js';

/** Two equal arms reach this share when their mediators are six standard deviations apart. */
const muchExplained = 0.9;

/** Some of the rows, and the words that say which: ` where sex = "f"`. */
export interface Part {
  where: string;
  sample: Rows;
}

/** An instrument must be strong in each of the `groups` too. */
export function strategyShouldHold(
  { question, memo, key }: CheckSetting,
  sample: Rows,
  groups: () => Part[] = () => [],
): Finding[] {
  const { estimate, identification, valid } = question;
  const { system } = sample;
  if (!system || !valid) return [];
  const place = estimate.through ?? estimate.instrument ?? { span: estimate.questionSpan };
  return memo.get(['strategy', key, estimate.through, estimate.instrument, estimate.questionSpan], () => {
    if (identification.strategy === 'front-door') return mediatorsMustVary({ ...sample, system }, place);
    if (identification.strategy !== 'instrument') return [];
    const overall = instrumentsShouldBeStrong({ ...sample, system }, '', place);
    if (overall.length > 0) return overall;
    return groups()
      .flatMap(({ where, sample: own }) =>
        instrumentsShouldBeStrong({ ...own, system: own.system ?? system }, where, place),
      )
      .filter(({ code }) => code === 'weak-instrument');
  });
}

/** An instrument does not need the covariates to leave every treatment possible. */
export function unlessInstrumented({ identification }: Question, ofPositivity: Finding[]): Finding[] {
  return ofPositivity.filter((finding) => identification.strategy !== 'instrument' || isError(finding));
}

function instrumentsShouldBeStrong(sample: SystemSample, where: string, place: { span: Span }): Finding[] {
  try {
    const { firstStageF, effectiveF } = stagesOf(sample);
    if (Math.min(firstStageF, effectiveF) >= weakBelow) return [];
    const { instruments, treatments } = sample.system;
    const message = `${listNames(instruments)} ${instruments.length > 1 ? 'move' : 'moves'} ${listNames(treatments)} only a little${where}: the first-stage F is ${rounded(firstStageF, 3)} (robust: ${rounded(effectiveF, 3)}), and ${weakBelow} is the usual least. The estimate leans towards the confounded one, and its interval is too narrow. Rely on the Anderson–Rubin set, or find a stronger instrument.`;
    return [findingAt('weak-instrument', message, place)];
  } catch (error) {
    if (error instanceof InputError) return [error.at(place.span)];
    throw error;
  }
}

/** The mediators' effect is learned from how they vary among rows with the same treatment. */
function mediatorsMustVary({ system, covariates, rows }: SystemSample, place: { span: Span }): Finding[] {
  const given = new LeastSquares(covariates.matrix);
  const design = covariates.matrix.withColumns(encodedColumns(system, system.treatments));
  const withTreatment = new LeastSquares(rows > 20_000 ? design : flexibleBasis(design, Math.min(rows / 15, 60), 6));
  const treatment = listNames(system.treatments);
  const causes = `${treatment}${covariates.names.length > 0 ? ' and the conditioning set' : ''}`;
  return system.mediators.flatMap((mediator) => {
    const name = writeName(mediator);
    const shares = encodedColumns(system, [mediator]).map((column) => {
      const [before, after] = [given, withTreatment].map((model) => model.project(column).residuals);
      return dot(after, after) < 1e-10 * rows * variance(column) ? 1 : 1 - dot(after, after) / dot(before, before);
    });
    if (columnsIn(system, [mediator]).every(({ values }) => isConstant(values)))
      return [
        findingAt(
          'positivity-separation',
          `${name} has one value in all these rows, so it cannot carry an effect.`,
          place,
        ),
      ];
    const explained = Math.max(...shares);
    if (explained === 1)
      return [
        findingAt(
          'positivity-separation',
          `In these data ${causes} fix ${name}, or one of its levels, so its effect cannot be told from the hidden confounding.`,
          place,
        ),
      ];
    const empty = columnsIn(system, [mediator]).flatMap((series) => emptyCells(system, series));
    if (empty.length > 0)
      return [
        findingAt(
          'positivity-empty-cell',
          `No row has ${listOf(empty, 'or', 3)}. The front door needs every mediator value under every treatment, so the outcome there is extrapolated.`,
          place,
        ),
      ];
    const apart = columnsIn(system, [mediator])
      .flatMap((series) => rangesApart(system, series))
      .at(0);
    if (apart !== undefined && explained <= muchExplained)
      return [
        findingAt(
          'positivity-overlap',
          `${apart} The front door needs every mediator value under every treatment, so the outcome there is extrapolated.`,
          place,
        ),
      ];
    const message = `${causes} explain ${percent(explained)} of what varies in ${name}, so rows with different ${treatment} share few of its values. The outcome's regression is extrapolated between them.`;
    return explained > muchExplained ? [findingAt('positivity-overlap', message, place)] : [];
  });
}

const describe = ({ label, levels }: Series, value: number): string =>
  `${writeName(label)} = ${writeLiteral(levels?.[value] ?? value)}`;

/** The arms in which most rows have a mediator beyond all that another arm has. */
function rangesApart(system: System, { values, label }: Series): string[] {
  const [treatment] = columnsIn(system, system.treatments);
  const arms = (fewValuesOf(treatment, treatment.levels?.length ?? 5) ?? []).map((value) => ({
    name: describe(treatment, value),
    sorted: values.filter((_, row) => treatment.values[row] === value).sort(),
  }));
  return arms.flatMap(({ name, sorted }) =>
    arms.flatMap((other) => {
      const [low, high] = [other.sorted[0], other.sorted[other.sorted.length - 1]];
      const share = sorted.filter((value) => value < low || value > high).length / sorted.length;
      return share > 0.5
        ? `In ${percent(share)} of the rows with ${name}, ${writeName(label)} is beyond its whole range with ${other.name}.`
        : [];
    }),
  );
}

function emptyCells(system: System, mediator: Series): string[] {
  const [treatment] = columnsIn(system, system.treatments);
  const [ofTreatment = [], ofMediator = []] = [treatment, mediator].map((series) =>
    fewValuesOf(series, series.levels?.length ?? 5),
  );
  const seen = new Set(
    ofTreatment.length * ofMediator.length > 0
      ? Array.from(mediator.values, (value, row) => `${treatment.values[row]} ${value}`)
      : [],
  );
  return ofTreatment.flatMap((t) =>
    ofMediator.flatMap((m) => (seen.has(`${t} ${m}`) ? [] : `${describe(mediator, m)} with ${describe(treatment, t)}`)),
  );
}
