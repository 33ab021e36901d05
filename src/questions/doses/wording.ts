// An answer on doses in words: the shape of each treatment's curve, and its own effects.
import { writeLiteral } from '../../model/names.js';
import { listOf, rounded } from '../../wording/phrases.js';
import { labelIn, outcomeIn, treatmentIn } from '../common/labels.js';
import { describeChange, openingOf, termsOfSentence } from '../common/wording.js';
import type { CurvePoint, CurveShape, DoseEffect, DosesResult } from './result.js';

type Treatment = DoseEffect['treatment'];

const writeDose = (dose: number | null): string => String(Number((dose ?? 0).toPrecision(6)));

/** Whether `value` is a mean over several treatments' slopes, which is shown nowhere but in the JSON. */
export function poolsSlopes({ contrast, doseEffects = [] }: Pick<DosesResult, 'contrast' | 'doseEffects'>): boolean {
  return !contrast && doseEffects.filter(({ kind }) => kind === 'slope').length > 1;
}

/** A result for each treatment's own slope, in place of one that pools them. */
export function bySlope(result: DosesResult): DosesResult[] {
  if (!poolsSlopes(result)) return [result];
  return (result.doseEffects ?? [])
    .filter(({ kind }) => kind === 'slope')
    .map(({ treatment, value, se, interval, truth }) => ({
      ...result,
      value,
      se,
      interval,
      truth,
      treatment: String(treatment),
      label: `${result.label} for ${String(treatment)}`,
      doseEffects: undefined,
    }));
}

export function nameOfEffect({ treatment, kind, floor = 0 }: DoseEffect): string {
  const name = {
    slope: 'one unit more',
    any: floor === 0 ? 'any dose against none' : `any higher dose against ${writeDose(floor)}`,
    slopeAbove: `one unit more, above ${writeDose(floor)}`,
  }[kind];
  return treatment === null ? name : `${String(treatment)}: ${name}`;
}

function describeShape(result: DosesResult, { shape, points, isStraight }: CurveShape, dose: string): string {
  const { subject, unit } = termsOfSentence(result);
  const show = ({ value }: CurvePoint): string => rounded(value, 3) + unit;
  const at = points.map((point, i) => `${show(point)} at ${i === 0 ? `${dose} = ` : ''}${writeDose(point.dose)}`);
  // A level line is no sign of a flat curve: it may cut through a rise and a fall.
  if (isStraight && shape === 'flat')
    return `${subject} is taken to be straight in the dose, and that line gives ${listOf(at)}.`;
  const course = (): string => {
    switch (shape) {
      case 'rises':
      case 'falls':
        return `${shape} from ${at[0]} to ${at[1]}`;
      case 'rises to a plateau':
      case 'falls to a plateau':
        return `${shape.split(' ')[0]} from ${at[0]} to ${at[1]}, and then levels off (${at[2]})`;
      case 'inverted U':
        return `follows an inverted U: it rises from ${at[0]} to ${at[1]}, and then falls to ${at[2]}`;
      case 'U':
        return `follows a U: it falls from ${at[0]} to ${at[1]}, and then rises to ${at[2]}`;
      case 'waves':
        return `turns more than once: it is ${listOf(at)}`;
      case 'flat':
        return `is flat within its standard errors: ${listOf(at)}`;
    }
  };
  return `${subject}${isStraight ? ', taken to be straight in the dose,' : ''} ${course()}.`;
}

/** The sentences of an answer on doses, or none if the plain one serves. */
export function describeDoses(result: DosesResult): string | undefined {
  const effectOf = (change: string, { value, interval }: Pick<DosesResult, 'value' | 'interval'>): string =>
    describeChange({ ...result, value, interval }, change);
  const { estimand, contrast, shapes = [], doseEffects = [] } = result;
  const name = result.treatment.split(', ').at(-1) ?? '';
  const dose = labelIn(result, name, name);
  const isCurve = estimand === 'curve';
  if (contrast && !isCurve) return undefined;

  const clausesOf = (treatment: Treatment): string[] => {
    const own = doseEffects.filter((effect) => effect.treatment === treatment);
    const [slope, any, above] = ['slope', 'any', 'slopeAbove'].map((kind) =>
      own.find((effect) => effect.kind === kind),
    );
    const shape = shapes.find((view) => view.treatment === treatment);
    const turns = shape !== undefined && ['inverted U', 'U', 'waves'].includes(shape.shape);
    const course = shape && (isCurve || turns) ? [describeShape(result, shape, dose)] : [];
    const overall = slope ?? (contrast ? undefined : result);
    const slopeOf = (effect: Pick<DosesResult, 'value' | 'interval'> | undefined): string[] => {
      if (!effect || (turns && isCurve)) return [];
      const sentence = effectOf(`one unit more of ${dose}`, effect);
      if (course.length === 0 || shape?.shape === 'flat') return [sentence];
      // The shape says which way it goes.
      return [sentence.replace(/(, so the data [^.]*)?\.$/, turns ? ', but that is a mean of rises and falls.' : '.')];
    };
    if (!any || !above) return isCurve ? [...course, ...slopeOf(overall)] : [...slopeOf(overall), ...course];
    const floor = writeDose(any.floor ?? 0);
    const [first, ...rest] = [...slopeOf(above), ...course];
    const whole = !isCurve && overall && overall.value !== above.value;
    return [
      effectOf(any.floor === 0 ? `any ${dose} instead of none` : `any higher ${dose} instead of ${floor}`, any),
      `above ${floor}, ${first}`,
      ...rest,
      ...(whole ? [`counting the step from ${floor} too, ${effectOf('one unit more', overall)}`] : []),
    ];
  };

  const treatments = [...new Set([...doseEffects, ...shapes].map(({ treatment }) => treatment))];
  const clauses = treatments.flatMap((treatment) =>
    clausesOf(treatment).map((clause, i) =>
      i === 0 && treatment !== null ? `with ${String(treatment)}, ${clause}` : clause,
    ),
  );
  if (clauses.length === 0) return undefined;
  // A name keeps its case, so it cannot open a sentence.
  const asSentence = (clause: string): string =>
    [' ', ','].some((end) => clause.startsWith(outcomeIn(result) + end))
      ? `Along the curve, ${clause}`
      : clause[0].toUpperCase() + clause.slice(1);
  const compared =
    contrast &&
    `setting ${treatmentIn(result)} to ${[contrast.treated, contrast.control].map(writeLiteral).join(' instead of ')}`;
  return [...(compared ? [effectOf(compared, result)] : []), ...clauses]
    .map((clause, i) => (i === 0 ? `${openingOf(result)}, ${clause}` : asSentence(clause)))
    .join(' ');
}
