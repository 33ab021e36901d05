import { declarationOptionsOf } from './declaration-options.js';
import type { Declaration, Model, Role, Variable, VariableType } from './model.js';
import { writeLiteral, writeName } from './names.js';
import { contains, insertAt, spanBetween, textAt, type Edit } from './source.js';
import { edited, linesAfter, removalFromList } from './text-edits.js';

export interface Redeclaration {
  name?: string;
  role?: Role;
  type?: VariableType;
  /** The column to bind it to. It must have no `from` yet. */
  column?: string;
  /** Marks of a missing value, to add to those that it has. */
  na?: string[];
}

export function declarationOf({ declarations }: Model, variable: Variable): Declaration | undefined {
  return declarations.find(({ span }) => contains(span, variable.span));
}

/** The edits that change one variable's declaration. If it shares that with others, it moves to one of its own. */
export function redeclare(model: Model, variable: Variable, change: Redeclaration): Edit[] {
  const declaration = declarationOf(model, variable);
  if (!declaration) return [];
  const [{ text }, { names, span }] = [model, declaration];
  const name = change.name === undefined ? textAt(text, variable.span) : writeName(change.name);
  const alone = { span: spanBetween(names[0], names[names.length - 1]), text: name };
  const edits = editsWithin(declaration, variable, change);
  if (names.length === 1) return change.name === undefined ? edits : [alone, ...edits];

  const place = names.findIndex(({ start }) => start === variable.span.start);
  const comment = variable.documentation === undefined ? [] : [`/** ${variable.documentation} */`];
  return [
    removalFromList(text, names, place),
    linesAfter(text, span.end, [...comment, edited(text, [alone, ...edits], span)]),
  ];
}

function editsWithin(declaration: Declaration, variable: Variable, { role, type, column, na }: Redeclaration): Edit[] {
  const { end } = declaration.names[declaration.names.length - 1];
  return [
    ...(role ? [{ span: declaration.role, text: role }] : []),
    ...(type ? [declaration.type ? { span: declaration.type, text: type } : insertAt(end, `: ${type}`)] : []),
    ...(column === undefined ? [] : [insertAt(declaration.beforeBinding, ` from ${writeLiteral(column)}`)]),
    ...(na ? [addMarks(declaration, variable, na)] : []),
  ];
}

function addMarks({ span, brackets }: Declaration, variable: Variable, marks: string[]): Edit {
  const { options = [] } = variable;
  const value = writeLiteral([declarationOptionsOf(variable).na ?? [], marks].flat().join(', '));
  const written = options.find(({ name }) => name.value === 'na');
  if (written) return { span: written.value.span, text: value };
  if (!brackets) return insertAt(span.end, ` (na: ${value})`);
  return insertAt(brackets.end - 1, `${options.length > 0 ? ', ' : ''}na: ${value}`);
}
