// The table of two arms, and the numbers that are exported.
import type { Coefficient } from '../../estimators/answer.js';
import type { Scale } from '../../model/model.js';
import { briefly, capitalised, counted } from '../../wording/phrases.js';
import { labelIn, termIn } from '../common/labels.js';
import type { Compared } from '../common/result.js';
import { headingsFor, indented, rowWriter, type Shown } from '../common/table.js';
import { nameOf } from '../common/wording.js';
import type { Quantity } from '../view-contract.js';
import type { ArmsResult } from './result.js';
import { nameOfScale } from './wording.js';

/** That on the variables of `by`. A ratio's is of its logarithm, and is only exported. */
function projectionOf({ subgroups, heterogeneity, scale = 'difference' }: ArmsResult): Coefficient[] {
  if (!subgroups || !heterogeneity || scale !== 'difference') return [];
  return heterogeneity.projection.map((own) =>
    'pOfGroups' in heterogeneity ? { ...own, name: `slope in ${own.name}` } : own,
  );
}

export function armsTable(results: ArmsResult[]): string[][] {
  const [first] = results;
  const { scale = 'difference', unitOfOutcome } = first;
  const write = rowWriter(results);
  const writeMean = rowWriter(results.flatMap(({ arms }) => (arms ? [arms.treated, arms.control] : [])));
  const hasArms = results.some(({ arms }) => arms);
  const other: Scale = scale === 'difference' ? 'ratio' : 'difference';
  const hasOther = results.some(({ contrasts }) => contrasts?.[other]);
  const row = (name: string, own: Shown & Compared): string[] => [
    ...write(name, own),
    ...(hasArms ? [own.arms?.treated, own.arms?.control].map((arm) => (arm ? writeMean('', arm)[1] : '')) : []),
    ...(hasOther ? [own.contrasts?.[other] ? briefly(own.contrasts[other]) : 'none'] : []),
  ];
  const isPlain = scale === 'difference' && !hasOther;
  const headings = headingsFor(
    (isPlain ? 'Effect' : capitalised(nameOfScale(first, scale))) +
      (unitOfOutcome && scale === 'difference' ? ` (${unitOfOutcome})` : ''),
  );
  return [
    [
      ...(scale === 'difference' ? headings : headings.with(2, 'Std. error of log')),
      ...(hasArms ? ['Treated', 'Control'] : []),
      ...(hasOther ? [capitalised(nameOfScale(first, other))] : []),
    ],
    ...results.flatMap((result) => [
      row(nameOf(result), result),
      ...(result.subgroups ?? []).map((group) =>
        row(indented(`${labelIn(result, group.by)}: ${String(group.level)} (${counted(group.rows, 'row')})`), group),
      ),
      ...[
        ...(result.coefficients ?? []).map((own) => ({ ...own, name: `coefficient of ${own.name}` })),
        ...projectionOf(result),
      ]
        .map((own) => rowWriter([own])(indented(termIn(result, own.name)), own))
        .map((cells) => [...cells, ...Array<string>(2 * Number(hasArms) + Number(hasOther)).fill('')]),
    ]),
  ];
}

export function armsQuantities(result: ArmsResult): Quantity[] {
  const { scale = 'difference', estimand, subgroups = [], heterogeneity } = result;
  const partsOf = ({ arms, contrasts }: Compared, prefix: string): Quantity[] =>
    Object.entries({ ...arms, ...contrasts }).flatMap(([name, own]): Quantity[] =>
      name === scale ? [] : [[prefix + name, own]],
    );
  return [
    [estimand, result],
    ...subgroups.map((own): Quantity => [`${own.by}: ${String(own.level)}`, own]),
    ...partsOf(result, ''),
    ...subgroups.flatMap((own) => partsOf(own, `${own.by}: ${String(own.level)}, `)),
    ...(result.coefficients ?? []).map((own): Quantity => [`coefficient of ${own.name}`, own]),
    ...(heterogeneity?.projection ?? []).map((own): Quantity => [`projection: ${own.name}`, own]),
  ];
}
