import { spanOfSet, type RowAccount } from '../../cohort/measure.js';
import { looksLikeIdentifier } from '../../data/suspects.js';
import { variablesIn } from '../../model/expression.js';
import type { Finding } from '../../model/finding.js';
import { writeName } from '../../model/names.js';
import { Cholesky } from '../../stats/cholesky.js';
import type { Matrix } from '../../stats/matrix.js';
import { indicesWhere, isConstant } from '../../stats/vector.js';
import { listOf } from '../../wording/phrases.js';
import type { CheckSetting } from '../kind-contract.js';

interface Suspect {
  variable: string;
  message: string;
}

const mostNamed = 10;

/** Covariates that add nothing, or that are probably not what the user meant. */
function suspectsIn({ covariates, sample }: RowAccount): Suspect[] {
  const alone = covariates.flatMap(({ variable, series }): Suspect[] => {
    const name = writeName(series.label);
    if (isConstant(series.values))
      return [
        {
          variable,
          message: `${name} is constant in these rows, so it adjusts for nothing and is set aside. Check that it is the column that you mean.`,
        },
      ];
    return looksLikeIdentifier(series)
      ? [
          {
            variable,
            message: `${name} looks like an identifier: no two rows share a value. Adjusting for it treats it as a quantity. Leave it out, unless it is one.`,
          },
        ]
      : [];
  });
  const { matrix, features } = sample.covariates;
  // What is independent in some rows is so in all, and that is much quicker to see.
  const some = matrix.pickRows(indicesWhere(Math.min(matrix.rows, 5000)));
  const full =
    matrix.rows <= matrix.columns || factorOf(some).cholesky.redundant.length === 0 ? undefined : factorOf(matrix);
  const collinear = (full?.cholesky.redundant ?? []).slice(0, mostNamed).map((column): Suspect => {
    const weights =
      full?.cholesky.solve(full.gram.row(column).map((value, j) => (j < column ? value : full.gram.row(j)[column]))) ??
      [];
    const others = features.filter((_, j) => j + 1 < column && Math.abs(weights[j + 1]) > 1e-6).map(({ name }) => name);
    const { name, parts } = features[column - 1];
    return {
      variable: parts[0].variable,
      message: `${name} is collinear with ${listOf(others)}: it is a sum of multiples of ${others.length > 1 ? 'them' : 'it'}, so it adds nothing and is set aside.`,
    };
  });
  return [...alone, ...collinear].slice(0, mostNamed);
}

function factorOf(matrix: Matrix): { gram: Matrix; cholesky: Cholesky } {
  const gram = matrix.gram(new Float64Array(matrix.rows).fill(1));
  return { gram, cholesky: new Cholesky(gram) };
}

export function columnsShouldBeUseful(
  { question: { estimate }, memo, key }: CheckSetting,
  cohort: RowAccount,
): Finding[] {
  const suspects = memo.get(['suspects', key], () => suspectsIn(cohort));
  const fixed = estimate.where ? variablesIn(estimate.where.value) : [];
  const factors = estimate.adjust?.value.flatMap((term) => term.factors) ?? [];
  return suspects
    .filter(({ variable }) => !fixed.includes(variable))
    .map(({ variable, message }) => ({
      code: 'suspect-column',
      message,
      span: factors.find((factor) => factor.variable.value === variable)?.variable.span ?? spanOfSet(estimate),
    }));
}
