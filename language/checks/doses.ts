import { mayHaveSeveralCauses } from '../../src/estimators/registry.js';
import { changeTo, findingAt, mismatch, type Finding } from '../../src/model/finding.js';
import { doseOf, levelAt, setsValues, type Estimate, type Model } from '../../src/model/model.js';
import { writeLiteral, writeName } from '../../src/model/names.js';
import { removal } from '../../src/model/source.js';

export function dosesMustBeNumbers({ variables }: Model): Finding[] {
  return [...variables.values()].flatMap((variable) => {
    const { role, type, range, doseOf: treatment } = variable;
    const name = writeName(variable.name);
    if ((type === 'binary' || type === 'category') && (role === 'dose' || range)) {
      return [
        mismatch(
          `${name} is ${type === 'binary' ? type : 'a category'}, so it cannot ${range ? 'have a range' : 'be a dose'}. Remove one of the two.`,
          range ?? variable,
        ),
      ];
    }
    if (!treatment) return [];
    if (role !== 'dose') return [mismatch(`Only a dose can be of a treatment. Declare ${name} with dose.`, treatment)];
    const owner = variables.get(treatment.value);
    if (owner?.role !== 'latent' && owner?.role !== 'dose') return [];
    return [
      mismatch(
        `${writeName(owner.name)} is ${owner.role === 'dose' ? 'a dose' : 'latent'}, but a dose is of an observed treatment with levels.`,
        treatment,
      ),
    ];
  });
}

export function doseQuestionMustFit(estimate: Estimate, model: Model): Finding[] {
  const { estimand, treatments, compare } = estimate;
  const dose = doseOf(estimate, model);
  if (!dose || setsValues(estimand.value)) return [];
  const name = writeName(dose.value);
  const type = model.variables.get(dose.value)?.type;
  if (type === 'binary' || type === 'category') {
    return [
      findingAt(
        'type-mismatch',
        `${name} has levels, but a curve needs a dose. Ask for ate.`,
        dose,
        changeTo(estimand.span, 'ate'),
      ),
    ];
  }
  if ((treatments.length > 2 || dose !== treatments.at(-1)) && !mayHaveSeveralCauses(estimate)) {
    return [
      mismatch('A question has one dose, alone or after its treatment, as in: curve of t, d on y', {
        span: estimate.questionSpan,
      }),
    ];
  }
  if (['att', 'atc', 'ato', 'cate', 'policy'].includes(estimand.value)) {
    const fixes = ['ate', 'curve'].flatMap((other) => changeTo(estimand.span, other));
    return [
      findingAt(
        'type-mismatch',
        `${name} is a dose, so there are no treated and control rows to define ${estimand.value}. Ask for ate or curve.`,
        estimand,
        fixes,
      ),
    ];
  }
  if (estimand.value !== 'curve' || !compare) return [];
  const fixes = [{ title: 'Remove compare', edits: [removal(model.text, compare.span)] }];
  return [
    findingAt(
      'type-mismatch',
      'A curve covers every dose, so it has no contrast. Choose doses with at.',
      compare,
      fixes,
    ),
  ];
}

export function atMustListDoses({ at, estimand }: Estimate): Finding[] {
  if (!at || estimand.value === 'curve' || setsValues(estimand.value)) return [];
  const advice = estimand.value === 'trajectory' ? 'give the values in a plan' : 'choose two values with compare';
  const message = `at gives the doses of a curve. For ${estimand.value}, ${advice}.`;
  return [findingAt('type-mismatch', message, at, changeTo(estimand.span, 'curve'))];
}

export function clausesMustSuitDoses(estimate: Estimate, model: Model): Finding[] {
  const { prefer, by, estimand } = estimate;
  return [
    ...(prefer && estimand.value !== 'curve' && estimand.value !== 'policy'
      ? [
          findingAt(
            'type-mismatch',
            'prefer chooses the best dose along a curve, or the best rule. Ask for curve or policy, or remove it.',
            prefer,
            changeTo(estimand.span, 'curve'),
          ),
        ]
      : []),
    ...(by && doseOf(estimate, model) && !setsValues(estimand.value)
      ? [
          mismatch(
            'by compares two arms within groups. For a dose, give each group an estimate of its own, with where.',
            by,
          ),
        ]
      : []),
  ];
}

export function dosesMustBeInRange(estimate: Estimate, model: Model): Finding[] {
  const { treatments, at, compare } = estimate;
  return treatments.flatMap((treatment, position) => {
    const range = model.variables.get(treatment.value)?.range?.value;
    if (!range && treatment !== doseOf(estimate, model)) return [];
    const name = writeName(treatment.value);
    const compared = compare
      ? [compare.value.treated, compare.value.control].map((side) => levelAt(side, position))
      : [];
    const isOwn = (index: number): boolean =>
      setsValues(estimate.estimand.value) ? index % treatments.length === position : treatment === treatments.at(-1);
    return [...compared, ...(at?.value ?? []).filter((_, index) => isOwn(index))].flatMap((dose) => {
      if (typeof dose.value !== 'number' || !Number.isFinite(dose.value))
        return [mismatch(`${name} takes numbers, not ${writeLiteral(dose.value)}.`, dose)];
      if (!range || (dose.value >= range[0] && dose.value <= range[1])) return [];
      const message = `No unit can have ${name} = ${dose.value}: it is declared to lie in [${range.join(', ')}]. Ask about a value in that range, or widen it.`;
      return [
        findingAt(
          'positivity-structural',
          message,
          dose,
          changeTo(dose.span, String(dose.value < range[0] ? range[0] : range[1])),
        ),
      ];
    });
  });
}
