import { partsOf, variablesIn, type Expression } from '../model/expression.js';
import type { Model } from '../model/model.js';
import { deriveSeed, mix } from '../stats/seeds.js';
import type { Value } from './evaluate.js';
import { inputsOf, orderedEquations } from './order.js';
import { allows, exactly, possibleValues, type Possible } from './possible.js';
import { simulate, SimulationError, valueOf, type Columns } from './simulate.js';
import { possibleOf } from './types.js';

/** What the equations allow the treatments of one unit, once its covariates are known. */
export interface Unit {
  covariates: Map<string, Value>;
  /** False for a unit that was put beside a threshold, and so says nothing of how common it is. */
  isDrawn: boolean;
  /** `earlier` fixes other treatments. `decided` are the conditions that led to the answer, with how each came out. */
  options(
    treatment: string,
    earlier?: ReadonlyMap<string, Value>,
  ): { values: Possible; decided: Map<Expression, boolean> };
}

/** Expression nodes evaluated for all the units together. It bounds the time of a check that runs on each key. */
const budget = 30_000;

/** Units that meet `where`: some drawn from the equations, and as many at and around each threshold that these name. */
export function sampleUnits(
  model: Model,
  marginal: ReadonlyMap<string, Possible>,
  treatments: string[],
  conditioned: string[],
  where?: Expression,
): Unit[] {
  const fixed = new Set(conditioned);
  const read = inputsOf(model, treatments, fixed);
  const covariates = [
    ...new Set([...conditioned.filter((name) => read.has(name)), ...(where ? variablesIn(where) : [])]),
  ];
  const sources = inputsOf(model, covariates);
  const expressions = [
    ...orderedEquations(model, [...read, ...sources]).map(({ expression }) => expression),
    ...(where ? [where] : []),
  ];
  const parts = expressions.flatMap(partsOf);
  const drawn = covariates.length === 0 ? 1 : Math.min(Math.max(Math.floor(budget / parts.length / 2), 20), 400);
  const isGuessed = (name: string): boolean =>
    [...inputsOf(model, [name])].some((source) => hasNoDomain(model, source));
  const guessed = new Set(covariates.filter(isGuessed));
  const isFromEquations = [...sources].every((name) => model.equations.has(name));

  const columns = drawCovariates(model, marginal, sources, parts, drawn);
  const order = orderedEquations(
    model,
    [...read].filter((name) => !fixed.has(name)),
  );
  const units = Array.from({ length: columns ? 2 * drawn : 0 }, (_, row): Unit => {
    const values = new Map(covariates.map((name) => [name, columns?.get(name)?.[row] ?? NaN]));
    return {
      covariates: values,
      isDrawn: isFromEquations && row < drawn,
      options(treatment, earlier) {
        const known = new Map<string, Possible>();
        for (const [name, value] of values)
          if (fixed.has(name)) known.set(name, { ...exactly(value), isGuess: guessed.has(name) });
        const decided = new Map<Expression, boolean>();
        for (const { target, expression } of order) {
          const held = target.value === treatment ? undefined : earlier?.get(target.value);
          known.set(
            target.value,
            held === undefined
              ? possibleValues(
                  expression,
                  (name) => possibleOf(model, known, name),
                  (part, holds) => decided.set(part, holds),
                )
              : exactly(held),
          );
          if (target.value === treatment) break;
        }
        return { values: possibleOf(model, known, treatment), decided };
      },
    };
  });
  return units.filter(
    ({ covariates: values }) =>
      !where ||
      allows(
        possibleValues(where, (name) => exactly(values.get(name) ?? NaN)),
        1,
      ),
  );
}

function hasNoDomain({ equations, variables }: Model, name: string): boolean {
  const variable = variables.get(name);
  return !equations.has(name) && variable?.type !== 'binary' && !variable?.range;
}

/** Undefined when the equations fail, which the check of the simulation reports. */
function drawCovariates(
  model: Model,
  marginal: ReadonlyMap<string, Possible>,
  sources: Set<string>,
  parts: Expression[],
  drawn: number,
): Columns | undefined {
  const literals = [...new Set(parts.flatMap((part) => (part.kind === 'literal' ? [valueOf(part.value)] : [])))];
  const around = literals.flatMap((value) =>
    typeof value === 'number'
      ? [1, -1].flatMap((sign) => [-1, -0.01, 0, 0.01, 1].map((step) => sign * value + step))
      : [],
  );
  const set = new Map<string, (row: number) => Value | undefined>();
  for (const name of sources) {
    const equation = model.equations.get(name);
    if (equation && variablesIn(equation.expression).length > 0) continue;
    const values = possibleOf(model, marginal, name);
    const texts = equation ? [] : textsComparedWith(name, parts);
    const isWhole =
      model.variables.get(name)?.type === 'count' ||
      (equation && partsOf(equation.expression).some((part) => part.kind === 'call' && part.name.value === 'poisson'));
    // The ends of a drawn range are never reached, so a rule that holds only there is no violation.
    const isInside = (value: number): boolean =>
      values.intervals.some(
        ([low, high]) =>
          (low < value && value < high) || ((low === high || !equation) && (low === value || value === high)),
      );
    const numbers = [0, 1, ...around, ...values.intervals.map(([low, high]) => (low + high) / 2)].filter(
      (value) => isInside(value) && (!isWhole || Number.isInteger(value)),
    );
    const probes: Value[] = texts.length > 0 ? [...texts, 'another level'] : numbers;
    const key = deriveSeed(0, name);
    set.set(name, (row) => (equation && row < drawn ? undefined : probes.at(mix(mix(row) + key) % probes.length)));
  }
  // A probe can take an equation out of its domain, which no real unit may do.
  for (const overrides of [set, new Map([...set].filter(([name]) => !model.equations.has(name)))]) {
    try {
      return simulate(model, sources, { seed: 0, rows: 2 * drawn, set: overrides });
    } catch (error) {
      if (!(error instanceof SimulationError)) throw error;
    }
  }
  return undefined;
}

function textsComparedWith(name: string, parts: Expression[]): string[] {
  return parts.flatMap((part) => {
    const sides = part.kind === 'binary' ? [part.left, part.right] : [];
    if (!sides.some((side) => side.kind === 'variable' && side.name === name)) return [];
    return sides.flatMap((side) => (side.kind === 'literal' && typeof side.value === 'string' ? [side.value] : []));
  });
}
