// The altered data of each refutation, and the task that answers the question on them.
import { clustersIn, onRowsOf, rewritten, type Copy } from '../../cohort/copies.js';
import { slopeColumnsOf } from '../../data/design.js';
import type { Question } from '../../model/analysis.js';
import { valuesOf, type EstimatorChoice } from '../../model/model.js';
import { assignmentOf, reassigned, type Assignment } from '../../questions/arms/assignment.js';
import { plainestPropensity } from '../../questions/arms/fitted-models.js';
import type { CommonResult } from '../../questions/common/result.js';
import { Glm } from '../../stats/glm.js';
import { chooseProducts, designFor } from '../../stats/products.js';
import { Random } from '../../stats/random.js';
import { indicesWhere } from '../../stats/vector.js';
import type { RunContext, TaskKind } from '../../tasks/context.js';
import type { Cohort } from '../cohort.js';
import { cohortOf, refit, unlessRefused } from '../refit.js';
import { exposureIn } from './exposure.js';

export type Alteration =
  | { kind: 'arms'; assignment: Assignment }
  | { kind: 'doses'; rows: Int32Array; expected: Float64Array; range: [number, number] }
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
  const { rows } = cohort;
  if (identification.strategy !== 'backdoor') return { kind: 'shuffle', rows };
  if (cohort.kind === 'binary')
    return { kind: 'arms', assignment: assignmentOf(cohort, await plainestPropensity(cohort.sample, context)) };
  if (cohort.kind !== 'dose' || cohort.sample.levels[0].values) return { kind: 'shuffle', rows };
  const { covariates, dose, levels } = cohort.sample;
  const columns = slopeColumnsOf(covariates.matrix);
  const design = designFor(chooseProducts(columns, dose, 'linear'), columns, dose.length);
  return { kind: 'doses', rows, expected: new Glm(design, dose, 'linear').fitted, range: levels[0].range };
}

/**
 * The real effect would stay in the outcome as a curve in the covariates, which a right model of the outcome need not
 * follow. So it is taken out first. The placebo has no effect either way.
 */
export function withoutEffect(
  copy: Copy,
  cohort: Cohort,
  { value, contrast }: Pick<CommonResult, 'value' | 'contrast'>,
): Copy {
  if ((cohort.kind !== 'binary' && cohort.kind !== 'dose') || cohort.sample.outcomeType === 'binary') return copy;
  const exposure = exposureIn(cohort, contrast);
  return rewritten(
    copy,
    [copy.question.estimate.outcome.value],
    cohort.rows,
    (old, i) => old[cohort.rows[i]] - value * exposure[i],
  );
}

function altered(copy: Copy, alteration: Alteration, seed: number, index: number): Copy {
  const { question } = copy;
  const { estimate, identification } = question;
  const random = new Random(seed, alteration.kind, index);
  const treatments = valuesOf(estimate.treatments);
  switch (alteration.kind) {
    case 'arms':
      return reassigned(copy, alteration.assignment, random).copy;
    case 'doses': {
      const { rows, expected, range } = alteration;
      const order = random.shuffle(indicesWhere(rows.length));
      return rewritten(copy, treatments, rows, (old, i) =>
        Math.min(Math.max(expected[i] + old[rows[order[i]]] - expected[order[i]], range[0]), range[1]),
      );
    }
    case 'shuffle': {
      // An instrument moves with its treatment, or it would have no first stage left.
      const order = random.shuffle(alteration.rows.slice());
      return rewritten(
        copy,
        [...treatments, ...identification.instruments],
        alteration.rows,
        (old, i) => old[order[i]],
      );
    }
    case 'subset': {
      // Each round leaves every row out once.
      const { of, count } = clustersIn(copy);
      const places = new Random(seed, 'subset', Math.floor(index / parts)).shuffle(indicesWhere(count));
      return onRowsOf(
        copy,
        indicesWhere(copy.rows, (row) => places[of[row]] % parts !== index % parts),
      );
    }
    case 'random cause': {
      const values = new Float64Array(copy.rows).map(() => random.normal());
      return {
        ...copy,
        series: new Map([...copy.series, [noise, [{ label: 'a random cause', column: 0, values }]]]),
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
  { copy: Copy; alteration: Alteration; choice: EstimatorChoice },
  number | string
> = {
  name: 'refutation',
  noun: 'check',
  isKept: true,
  prepare:
    ({ copy, alteration, choice }) =>
    (index, context) =>
      unlessRefused(async () => {
        const own = altered(copy, alteration, context.seed, index);
        return (await refit(own, cohortOf(own), choice, context)).value;
      }),
};
