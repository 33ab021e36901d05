// A short model that runs as it is, from the roles of a few columns.
import { UsageError } from '../model/finding.js';
import { fromClause, writeLiteral, writeName } from '../model/names.js';
import type { ColumnRoles } from '../model/starter.js';
import { sumOver } from '../stats/vector.js';
import { closest, counted, listOf } from '../wording/phrases.js';
import { wrapList } from '../wording/wrap.js';
import { namedColumnsOf, namesFor, readColumns, type Column } from './columns.js';
import type { FileTable } from './file-table.js';
import { withLevels } from './series.js';
import { dataStatement } from './starter.js';

/** With a greater share of rows incomplete, they are imputed and not dropped. */
const fewIncomplete = 0.05;
const mostContrasts = 6;

/** Labels that mean the absence of a treatment, or of an event. */
const absence =
  /^(control|placebo|sham|usual|standard|reference|baseline|none|never|untreated|unexposed|alive|survived|healthy|no|not|non)\b/i;

type Named = Column & { variable: string; type?: string };

function refuse(message: string): never {
  throw new UsageError(message);
}

function indexOf(table: FileTable, name: string): number {
  const { header, shown } = table;
  const index = namedColumnsOf(table).find((own) => header[own] === name);
  if (index !== undefined) return index;
  if (header.includes(name))
    refuse(`Several columns of ${shown} are called ${writeLiteral(name)}. Rename them to use one.`);
  const meant = closest(name, header);
  refuse(
    `${shown} has no column ${writeLiteral(name)}. ${meant ? `Did you mean ${writeLiteral(meant)}?` : `It has ${listOf(header)}.`}`,
  );
}

function typeOf(
  { name, kind }: Column,
  { categories = [], quantities = [], treatment, control }: ColumnRoles,
): string | undefined {
  if (kind === 'binary') return 'binary';
  if (kind === 'category' || categories.includes(name) || (name === treatment && control !== undefined))
    return 'category';
  // Left open, so that the data are checked for codes.
  return quantities.includes(name) ? 'real' : undefined;
}

const tailOf = ({ variable, name, type }: Named): string => (type ? `: ${type}` : '') + fromClause(variable, name);

/** Of two labels the later is counted, unless it says that nothing happened. */
function outcomeLines(outcome: Named): string[] {
  const { variable, name, type, levels, isTruthValued } = outcome;
  const plain = `outcome ${writeName(variable)}${tailOf(outcome)}`;
  if (type !== 'binary' || isTruthValued) return [plain];
  const [first, second] = levels.map((level) => absence.test(String(level)));
  return second && !first && !/[`\n]/.test(name)
    ? [`outcome ${writeName(variable)}: binary from (${writeName(name)} == ${writeLiteral(levels[0])})`]
    : [`// The event is ${writeLiteral(levels[1])}.`, plain];
}

function declarationsOf(confounders: Named[]): string[] {
  const tails = [...new Set(confounders.map(tailOf))];
  const doubtful = confounders
    .filter(({ kind, type }) => kind === 'codes' && !type)
    .map(({ variable }) => writeName(variable));
  return [
    ...(doubtful.length > 0
      ? [`// Read as numbers: ${listOf(doubtful)}. Declare any that holds codes as a category.`]
      : []),
    ...tails.flatMap((tail) =>
      wrapList(
        'variable ',
        confounders.flatMap((own) => (tailOf(own) === tail ? writeName(own.variable) : [])),
        tail,
      ),
    ),
  ];
}

function estimatesOf(treatment: Named, outcome: Named, control: string | undefined): string[] {
  const ends = `of ${writeName(treatment.variable)} on ${writeName(outcome.variable)}`;
  if (treatment.type !== 'binary' && treatment.type !== 'category') return [`estimate effect: curve ${ends}`];
  const levels =
    treatment.levels.length > 0 || !treatment.series ? treatment.levels : withLevels(treatment.series).levels;
  const base =
    control === undefined
      ? (levels.find((level) => absence.test(String(level))) ?? levels[0])
      : (levels.find((level) => String(level) === control) ??
        refuse(`${treatment.name} has no level ${writeLiteral(control)}. It has ${listOf(levels.map(writeLiteral))}.`));
  if (treatment.isTruthValued && base === levels[0]) return [`estimate effect: ate ${ends}`];
  const others = levels.filter((level) => level !== base);
  if (others.length > mostContrasts)
    refuse(
      `${treatment.name} has ${counted(levels.length, 'level')}, too many to compare one by one. Choose a treatment with ${mostContrasts + 1} or fewer, or a number.`,
    );
  const remark =
    control === undefined ? [`// The control is ${writeLiteral(base)}. To change that, edit compare.`] : [];
  return [
    ...remark,
    ...others.map(
      (level, i) =>
        `estimate effect${others.length > 1 ? i + 1 : ''}: ate ${ends} { compare ${writeLiteral(level)} vs ${writeLiteral(base)} }`,
    ),
  ];
}

function missingOf(columns: Column[], rows: number): { options: string[]; remarks: string[] } {
  const incomplete = sumOver(rows, (row) => Number(columns.some(({ series }) => Number.isNaN(series?.values[row]))));
  if (incomplete === 0) return { options: [], remarks: [] };
  const [chosen, other] = incomplete > fewIncomplete * rows ? ['impute', 'drop'] : ['drop', 'impute'];
  return {
    options: [`missing: ${chosen}`],
    remarks: [`// A value is missing in ${counted(incomplete, 'row')}. The other choice for them is ${other}.`],
  };
}

/** `path` is what its `data` statement should say. Throws a `UsageError` where a column cannot have its role. */
export async function firstQuestion(table: FileTable, path: string, roles: ColumnRoles): Promise<string> {
  const wanted = [roles.treatment, roles.outcome, ...new Set(roles.confounders)];
  const repeated = wanted.find((name, i) => wanted.indexOf(name) < i);
  if (repeated !== undefined)
    refuse(`${writeLiteral(repeated)} is given two roles. A column is the treatment, the outcome or a confounder.`);
  for (const name of roles.categories ?? []) indexOf(table, name);
  const variables = namesFor(wanted);
  const columns = (
    await readColumns(
      table,
      wanted.map((name) => indexOf(table, name)),
    )
  ).map((column, i): Named => ({ ...column, variable: variables[i], type: typeOf(column, roles) }));
  for (const { name, kind, summary, series } of columns) {
    if (kind === 'unusable') refuse(`${writeLiteral(name)} ${series ? 'does not vary' : 'cannot be read'}. ${summary}`);
    if (kind === 'identifier' && series?.levels)
      refuse(`${writeLiteral(name)} looks like an identifier: hardly two rows share a value.`);
  }
  const [treatment, outcome, ...confounders] = columns;
  if (outcome.type === 'category')
    refuse(
      `${writeLiteral(outcome.name)} is a category of more than two levels. An outcome is a number, or has two levels.`,
    );

  const [t, y, ...causes] = variables.map(writeName);
  const { options, remarks } = missingOf(columns, table.rows);
  const isDose = treatment.type !== 'binary' && treatment.type !== 'category';
  return `${[
    ...remarks,
    dataStatement(table, path, options),
    '',
    ...(treatment.kind === 'codes' && !treatment.type
      ? [`// ${t} is read as an amount. If its numbers are codes of arms, start again with --control.`]
      : []),
    `${isDose ? 'dose' : 'treatment'} ${t}${tailOf(treatment)}`,
    ...outcomeLines(outcome),
    ...declarationsOf(confounders),
    '',
    `// This says that nothing${causes.length > 0 ? ' else' : ''} causes both ${t} and ${y}.`,
    '// Add whatever does, as latent if it is not measured.',
    ...wrapList('', causes, ` -> ${t}, ${y}`),
    `${t} -> ${y}`,
    '',
    ...estimatesOf(treatment, outcome, roles.control),
  ].join('\n')}\n`;
}
