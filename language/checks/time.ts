// Checks of what a model, and an estimate, may say of time.
import { dataOptionsOf } from '../../src/model/data-options.js';
import { mentionsIn } from '../../src/model/expression.js';
import { changeTo, findingAt, mismatch, type Finding } from '../../src/model/finding.js';
import { limits } from '../../src/model/limits.js';
import { valuesOf, type Estimate, type Model, type Plan } from '../../src/model/model.js';
import { writeLiteral, writeName } from '../../src/model/names.js';
import type { Span } from '../../src/model/source.js';
import { clockOf, hasTime, horizonOf, longestLag } from '../../src/model/time.js';
import { closest, counted, listNames, whole } from '../../src/wording/phrases.js';

export function timeMustBeSound(model: Model): Finding[] {
  const { variables, edges, laggedEdges, data } = model;
  if (!hasTime(model)) return [];
  const isStatic = (name: string): boolean => variables.get(name)?.isStatic ?? false;
  const clock = clockOf(model);
  const all = [...edges.map((edge) => ({ ...edge, lag: 0 })), ...laggedEdges];
  const findings = all.flatMap((edge) => {
    const { from, to, kind, lag } = edge;
    if (lag > 0 && isStatic(from))
      return [mismatch(`${writeName(from)} is static, so it has no earlier value. Remove the lag.`, edge)];
    if (kind === 'cause' && isStatic(to) && !isStatic(from))
      return [
        mismatch(
          `${writeName(to)} is static, so it cannot be caused by ${writeName(from)}, which varies over time. Mark both static, or neither.`,
          edge,
        ),
      ];
    return to === clock ? [mismatch(`${writeName(to)} is the time itself, so nothing causes it.`, edge)] : [];
  });
  const until = data?.options.find(({ name }) => name.value === 'until')?.value;
  if (until && !variables.has(String(until.value)))
    findings.push(
      findingAt(
        'unknown-name',
        `${writeLiteral(until.value)} is not declared. until names a variable that is true at a unit's last step.`,
        until,
        changeTo(until.span, closest(String(until.value), variables.keys())),
      ),
    );
  const { unit, time, missing } = dataOptionsOf(data);
  if (data && !data.isSimulated && (unit === undefined || time === undefined))
    findings.push(
      findingAt(
        'unknown-option',
        `A model over time must say whose each row is, and when. After the data's path, write as in: (unit: patient, time: visit)`,
        data,
      ),
    );
  const equation = clock === undefined ? undefined : model.equations.get(clock);
  if (equation)
    findings.push(
      mismatch(
        `${writeName(equation.target.value)} is the time itself, which counts the steps from 1. Remove its equation.`,
        equation.target,
      ),
    );
  if (data && missing === 'impute' && laggedEdges.length > 0)
    findings.push(
      findingAt(
        'unknown-option',
        'Values are not imputed over time. Write missing: drop, and a row that lacks one becomes a gap.',
        data,
      ),
    );
  const size = variables.size * (2 * longestLag(model) + 5);
  if (laggedEdges.length > 0 && size > limits.variables)
    findings.push(
      findingAt(
        'limit',
        `Unrolled over its lags, a graph may have ${whole(limits.variables)} nodes. Use shorter lags.`,
        laggedEdges[0],
      ),
    );
  return findings;
}

export function clausesMustSuitTime(estimate: Estimate, model: Model): Finding[] {
  const { estimand, otherOutcomes, plans, horizon, after, unit, adjust } = estimate;
  const factors = adjust?.value.flatMap((term) => term.factors) ?? [];
  const present = (places: ({ span: Span } | undefined)[]): { span: Span }[] =>
    places.filter((place) => place !== undefined);
  if (estimand.value !== 'trajectory') {
    const fixes = changeTo(estimand.span, 'trajectory');
    const lags = factors.flatMap(({ variable, lag }) => (lag ? variable : []));
    return [
      ...present([plans.at(0), horizon, after, unit, lags.at(0)]).map((place) =>
        findingAt(
          'type-mismatch',
          `This is about time steps, which ${estimand.value} knows nothing of. Ask for trajectory, or remove it.`,
          place,
          fixes,
        ),
      ),
      ...otherOutcomes.map((place) =>
        mismatch('Only a trajectory has several outcomes. Give each an estimate of its own.', place),
      ),
    ];
  }
  const { through, instrument, compare, by, where, treatments, outcome } = estimate;
  const isStatic = (name: string): boolean => model.variables.get(name)?.isStatic ?? false;
  const counts = [
    [horizon, 'A horizon', limits.horizon],
    [after, 'The rows that come first', limits.steps],
  ] as const;
  return [
    ...present([through, instrument, compare, by]).map((place) =>
      mismatch('A trajectory compares plans, by adjusting for the history. Remove this clause.', place),
    ),
    ...[...treatments, outcome, ...otherOutcomes]
      .filter(({ value }) => isStatic(value) || value === clockOf(model))
      .map((end) =>
        mismatch(
          `${writeName(end.value)} is ${isStatic(end.value) ? 'static' : 'the time itself'}, so a trajectory cannot plan it or follow it.`,
          end,
        ),
      ),
    ...(where ? mentionsIn(where.value) : [])
      .filter(({ value }) => model.variables.has(value) && !isStatic(value))
      .map((own) =>
        mismatch(`In a trajectory, where chooses whole units, so ${writeName(own.value)} must be static.`, own),
      ),
    ...(adjust?.value ?? [])
      .filter((term) => term.factors.length > 1 || term.factors[0].power !== 1)
      .map((term) =>
        mismatch("A trajectory's models choose their own powers and products. List just the variables.", term),
      ),
    ...counts.flatMap(([clause, noun, most]) =>
      !clause || (Number.isInteger(clause.value) && clause.value >= 1 && clause.value <= most)
        ? []
        : [mismatch(`${noun} must be a whole number from 1 to ${whole(most)}.`, clause)],
    ),
    ...plans.flatMap((plan) => planMustBeWhole(plan, estimate, model)),
  ];
}

function planMustBeWhole(plan: Plan, estimate: Estimate, { variables }: Model): Finding[] {
  const treatments = valuesOf(estimate.treatments);
  const set = plan.settings.map(({ treatment }) => treatment.value);
  const name = writeName(plan.name.value);
  const horizon = horizonOf(estimate);
  const findings = plan.settings.flatMap(({ treatment, values }, place): Finding[] => {
    const own = writeName(treatment.value);
    if (!variables.has(treatment.value)) return [];
    if (!treatments.includes(treatment.value))
      return [mismatch(`${own} is not a treatment of this estimate. List it after of, or remove it.`, treatment)];
    if (set.indexOf(treatment.value) < place)
      return [findingAt('duplicate-name', `${name} sets ${own} twice. Keep one of the two.`, treatment)];
    if (values.length > horizon)
      return [
        mismatch(
          `This is step ${horizon + 1}, but the horizon is ${counted(horizon, 'step')}. Shorten the list, or lengthen the horizon.`,
          values[horizon],
        ),
      ];
    const [low, high] = variables.get(treatment.value)?.range?.value ?? [-Infinity, Infinity];
    return values
      .filter(({ value }) => typeof value === 'number' && (value < low || value > high))
      .map((value) =>
        findingAt(
          'positivity-structural',
          `No unit can have ${own} = ${String(value.value)}: it is declared to lie in [${low}, ${high}].`,
          value,
        ),
      );
  });
  const unset = treatments.filter((treatment) => !set.includes(treatment));
  if (unset.length > 0 && findings.length === 0)
    findings.push(mismatch(`${name} must set ${listNames(unset)} too, as in: ${writeName(unset[0])} = 0`, plan.name));
  if (estimate.plans.find((other) => other.name.value === plan.name.value) !== plan)
    findings.push(
      findingAt('duplicate-name', `There is already a plan called ${name}. Rename one of the two.`, plan.name),
    );
  return findings;
}
