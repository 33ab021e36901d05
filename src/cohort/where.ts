import { writtenDate } from '../data/cells/dates.js';
import { isTruthValued, levelIndex, truthsOf, type Series } from '../data/series.js';
import { partsOf, type Expression } from '../model/expression.js';
import { compileExpression, type RowFunction, type Value } from '../simulation/evaluate.js';
import { TypeChecker, type ValueType } from '../simulation/expression-types.js';
import { valueOf } from '../simulation/simulate.js';
import { Faults } from './faults.js';
import { requireLevel } from './levels.js';

type SeriesOf = (variable: string) => Series;

function typeOf(series: Series): ValueType {
  if (isTruthValued(series)) return 'truth';
  return typeof series.levels?.[0] === 'string' ? 'text' : 'number';
}

function valueOfLevel(series: Series, index: number): Value {
  const level = series.levels?.[index] ?? NaN;
  return truthsOf(series)?.map(Number).at(index) ?? valueOf(level);
}

/**
 * Respells each literal that is compared with a category as that category's level. A level that does not
 * exist is an error, since a typing slip in `region != "Nort"` would otherwise keep every row. A date
 * becomes its number.
 */
function withLevelsResolved(condition: Expression, seriesOf: SeriesOf, mayLack: boolean): Expression {
  const resolved = structuredClone(condition);
  for (const part of partsOf(resolved)) {
    if (part.kind !== 'binary') continue;
    const [variable, literal] = part.left.kind === 'variable' ? [part.left, part.right] : [part.right, part.left];
    if (variable.kind !== 'variable' || literal.kind !== 'literal') continue;
    const series = seriesOf(variable.name);
    const date = series.isDate && /^\d{4}/.test(String(literal.value)) ? writtenDate(String(literal.value)) : undefined;
    if (date) literal.value = date.ymd ?? NaN;
    else if (
      series.levels &&
      ['==', '!='].includes(part.operator) &&
      !(mayLack && levelIndex(series, literal.value) < 0)
    )
      literal.value = valueOfLevel(series, requireLevel(series, literal));
  }
  return resolved;
}

/** For a row: its value, or NaN if that cannot be told. Without the model's `text`, the rows are new ones, which may lack a level. */
export function compileOverRows(
  text: string | undefined,
  expression: Expression,
  seriesOf: SeriesOf,
  wanted?: 'truth',
): RowFunction {
  const resolved = withLevelsResolved(expression, seriesOf, text === undefined);
  const checker = new TypeChecker(text ?? '', (name) => typeOf(seriesOf(name)));
  if (wanted) checker.expect(resolved, wanted);
  else checker.typeOf(resolved);
  if (checker.findings.length > 0) throw new Faults(checker.findings);

  return compileExpression(resolved, (name) => {
    const series = seriesOf(name);
    const byLevel = series.levels?.map((_, index) => valueOfLevel(series, index));
    return (row) => (byLevel ? (byLevel[series.values[row]] ?? NaN) : series.values[row]);
  });
}

/** For a row: 1 if it meets the condition, 0 if not, and NaN if that cannot be told. */
export function compileWhere(text: string, condition: Expression, seriesOf: SeriesOf): (row: number) => number {
  return compileOverRows(text, condition, seriesOf, 'truth') as (row: number) => number;
}
