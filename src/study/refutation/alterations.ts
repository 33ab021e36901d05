// The altered data of each refutation, and the task that answers the question on them.
import { clustersIn, onRowsOf, rewritten, type Frame } from '../../cohort/frame.js';
import type { KindName } from '../../estimators/descriptor.js';
import type { Question } from '../../model/analysis.js';
import { valuesOf, type EstimatorChoice } from '../../model/model.js';
import type { Cohort } from '../../questions/kind-contract.js';
import { kindNamed } from '../../questions/kinds.js';
import { Random } from '../../stats/random.js';
import { indicesWhere } from '../../stats/vector.js';
import type { RunContext, TaskKind } from '../../tasks/context.js';
import { cohortOf, refit, unlessRefused } from '../refit.js';

export type Alteration =
  | { kind: 'placebo'; of: KindName; placebo: unknown }
  | { kind: 'shuffle'; rows: Int32Array }
  | { kind: 'subset' | 'random cause' };

/** A subset leaves out one of this many parts. */
export const parts = 5;
/** No variable can have this name. */
const noise = '`random cause`';

/** Where it can be, a placebo is as confounded as the treatment, so that only a working adjustment finds no effect. */
export async function placeboFor(
  { identification }: Question,
  cohort: Cohort,
  context: RunContext,
): Promise<Alteration> {
  const code = identification.strategy === 'backdoor' ? await kindNamed(cohort.kind).loadRefutation?.() : undefined;
  const placebo = await code?.placeboFor?.(cohort, context);
  return placebo === undefined ? { kind: 'shuffle', rows: cohort.rows } : { kind: 'placebo', of: cohort.kind, placebo };
}

/**
 * The real effect would stay in the outcome as a curve in the covariates, which a right model of the outcome need not
 * follow. So it is taken out first. The placebo has no effect either way.
 */
export function withoutEffect(frame: Frame, { rows }: Cohort, effects?: Float64Array): Frame {
  if (!effects) return frame;
  return rewritten(frame, [frame.question.estimate.outcome.value], rows, (old, i) => old[rows[i]] - effects[i]);
}

async function altered(frame: Frame, alteration: Alteration, seed: number, index: number): Promise<Frame> {
  const { question } = frame;
  const { estimate, identification } = question;
  const random = new Random(seed, alteration.kind === 'placebo' ? alteration.of : alteration.kind, index);
  const treatments = valuesOf(estimate.treatments);
  switch (alteration.kind) {
    case 'placebo': {
      const code = await kindNamed(alteration.of).loadRefutation?.();
      if (!code?.withPlacebo) throw new Error(`Questions of ${alteration.of} have no placebo.`);
      return code.withPlacebo(frame, alteration.placebo, random);
    }
    case 'shuffle': {
      // An instrument moves with its treatment, or it would have no first stage left.
      const order = random.shuffle(alteration.rows.slice());
      return rewritten(
        frame,
        [...treatments, ...identification.instruments],
        alteration.rows,
        (old, i) => old[order[i]],
      );
    }
    case 'subset': {
      // Each round leaves every row out once.
      const { of, count } = clustersIn(frame);
      const places = new Random(seed, 'subset', Math.floor(index / parts)).shuffle(indicesWhere(count));
      return onRowsOf(
        frame,
        indicesWhere(frame.rows, (row) => places[of[row]] % parts !== index % parts),
      );
    }
    case 'random cause': {
      const values = new Float64Array(frame.rows).map(() => random.normal());
      return {
        ...frame,
        series: new Map([...frame.series, [noise, [{ label: 'a random cause', column: 0, values }]]]),
        question: {
          ...question,
          identification: { ...identification, adjust: [...identification.adjust, noise] },
          terms: [...question.terms, [{ variable: { value: noise, span: estimate.questionSpan }, power: 1 }]],
        },
      };
    }
  }
}

/** Gives the estimate, or why there is none. */
export const refutationTask: TaskKind<
  { frame: Frame; alteration: Alteration; choice: EstimatorChoice },
  number | string
> = {
  name: 'refutation',
  noun: 'check',
  isKept: true,
  prepare:
    ({ frame, alteration, choice }) =>
    (index, context) =>
      unlessRefused(async () => {
        const own = await altered(frame, alteration, context.seed, index);
        return (await refit(own, cohortOf(own), choice, context)).value;
      }),
};
