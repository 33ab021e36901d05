// The questions that lead from a table to a model.
import * as vscode from 'vscode';
import type { ColumnRoles, ColumnSummary } from '../model/starter.js';

const title = 'New Model from a Table';
const kinds: Record<ColumnSummary['kind'], string> = {
  binary: 'two levels',
  category: 'category',
  codes: 'whole numbers',
  number: 'number',
  identifier: 'looks like an identifier',
  unusable: '',
};

/** VS Code would draw $(name) as an icon. */
const plain = (text: string): string => text.replaceAll('$(', '\\$(');

const itemOf = (column: ColumnSummary): vscode.QuickPickItem & { column: ColumnSummary } => ({
  label: plain(column.name),
  description: kinds[column.kind],
  detail: plain(column.summary),
  column,
});

async function pickOne(columns: ColumnSummary[], placeHolder: string): Promise<ColumnSummary | undefined> {
  return (await vscode.window.showQuickPick(columns.map(itemOf), { title, placeHolder, ignoreFocusOut: true }))?.column;
}

async function pickSome(columns: ColumnSummary[], placeHolder: string): Promise<ColumnSummary[] | undefined> {
  if (columns.length === 0) return [];
  const items = await vscode.window.showQuickPick(columns.map(itemOf), {
    title,
    placeHolder,
    canPickMany: true,
    ignoreFocusOut: true,
  });
  return items?.map(({ column }) => column);
}

const namesOf = (columns: ColumnSummary[]): string[] => columns.map(({ name }) => name);

/** Undefined if the user leaves off. */
export async function askForRoles(all: ColumnSummary[]): Promise<ColumnRoles | undefined> {
  const usable = all
    .filter(({ kind }) => kind !== 'unusable')
    .sort((a, b) => Number(a.kind === 'identifier') - Number(b.kind === 'identifier'));
  if (usable.length < 2)
    throw new Error('This table does not have two columns that vary, for a treatment and an outcome.');
  const treatment = await pickOne(usable, 'Which is the treatment, or exposure?');
  if (!treatment) return undefined;
  const others = usable.filter((own) => own !== treatment);
  const outcome = await pickOne(
    others.filter(({ kind }) => kind !== 'category'),
    'Which is the outcome?',
  );
  const confounders =
    outcome &&
    (await pickSome(
      others.filter((own) => own !== outcome),
      'Tick what may cause both, and came before the treatment',
    ));
  if (!outcome || !confounders) return undefined;

  const doubtful = [treatment, ...confounders].filter(({ kind }) => kind === 'codes');
  const categories = await pickSome(doubtful, 'Tick any whose numbers are codes of categories, and not amounts');
  if (!categories) return undefined;
  const needsControl =
    (treatment.kind === 'binary' && !treatment.isTruthValued) ||
    treatment.kind === 'category' ||
    categories.includes(treatment);
  const levels = treatment.levels.map(String).map((level) => ({ label: plain(level), level }));
  const control = needsControl
    ? await vscode.window.showQuickPick(levels, {
        title,
        placeHolder: `Which level of ${treatment.name} is the control?`,
        ignoreFocusOut: true,
      })
    : undefined;
  if (needsControl && !control) return undefined;
  return {
    treatment: treatment.name,
    outcome: outcome.name,
    confounders: namesOf(confounders),
    categories: namesOf(categories),
    quantities: namesOf(doubtful.filter((own) => !categories.includes(own))),
    control: control?.level,
  };
}
