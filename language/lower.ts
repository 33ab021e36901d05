import { GrammarUtils } from 'langium';
import { lagsIn, mentionsIn } from '../src/model/expression.js';
import { changeTo } from '../src/model/finding.js';
import { limits } from '../src/model/limits.js';
import { variableTypes, type Binding, type Declaration, type Variable } from '../src/model/model.js';
import { writeLiteral, writeName } from '../src/model/names.js';
import { removal, spanBetween } from '../src/model/source.js';
import { closest, whole } from '../src/wording/phrases.js';
import { property, spanOfNode } from './cst.js';
import type * as ast from './generated/ast.js';
import { addEstimate } from './lower-estimate.js';
import { lowerConstant, lowerExpression, lowerOption } from './lower-expression.js';
import { addPlace } from './lower-place.js';
import { Lowering } from './lowering.js';
import type { ParsedFile } from './syntax/parse.js';

/** Turns syntax into a `Model`. */
export function lower(text: string, { root: { statements }, docComments }: ParsedFile): Lowering {
  const lowering = new Lowering(text);
  // Statements come in any order, so all names are declared before any is used.
  for (const statement of statements)
    if (statement.$type === 'Declaration') declare(lowering, statement, docComments.get(spanOfNode(statement).start));
  for (const { name, span, doseOf } of lowering.model.variables.values()) {
    if (doseOf) lowering.addEdge({ from: doseOf.value, to: name, kind: 'cause', span: spanBetween(span, doseOf.span) });
  }
  let edges = 0;
  for (const statement of statements) {
    if (statement.$type === 'Estimate') addEstimate(lowering, statement);
    else if (statement.$type === 'Equation') addEquation(lowering, statement);
    else if (statement.$type === 'Title') addTitle(lowering, statement);
    else if (statement.$type === 'Place') addPlace(lowering, statement);
    else if (statement.$type === 'Data') addData(lowering, statement);
    else if (statement.$type === 'EdgeChain') edges = addEdges(lowering, statement, edges);
  }
  return lowering;
}

function declare(lowering: Lowering, declaration: ast.Declaration, comment = ''): void {
  const { role, variables } = declaration;
  const declared = lowering.model.variables;
  const kind = lowerType(lowering, declaration);
  const binding = declaration.binding && lowerBinding(lowering, declaration.binding);
  if (binding && role === 'latent') {
    const fixes = [{ title: 'Remove from', edits: [removal(lowering.model.text, binding.span)] }];
    lowering.report(
      'type-mismatch',
      'A latent variable has no column. Remove from, or declare it with variable.',
      binding.span,
      { fixes },
    );
  } else if (binding && variables.length > 1) {
    lowering.report('syntax', 'from binds one variable. Declare each of these on its own.', binding.span);
  }
  const range = declaration.range && lowerRange(lowering, declaration.range);
  const doseOf = declaration.doseOf && lowering.mention(declaration.doseOf);
  const documentation = documentationIn(comment);
  const options = declaration.options.length > 0 ? declaration.options.map(lowerOption) : undefined;
  lowering.model.declarations.push(partsOf(declaration));
  for (const variable of variables) {
    const { name } = variable;
    const span = spanOfNode(variable);
    const earlier = declared.get(name);
    if (earlier) {
      lowering.reportRepeat(`${writeName(name)} is already declared`, earlier.span, span, {
        whole: variables.length === 1 ? spanOfNode(declaration) : undefined,
      });
    } else if (
      declared.set(name, {
        name,
        span,
        role,
        ...kind,
        range,
        doseOf,
        binding,
        isStatic: declaration.static,
        options,
        documentation,
      }).size ===
      limits.variables + 1
    ) {
      lowering.report(
        'limit',
        `A model may have ${whole(limits.variables)} variables. Declare many columns as one with from.`,
        span,
      );
    }
  }
}

function partsOf(declaration: ast.Declaration): Declaration {
  const span = spanOfNode(declaration);
  const opening = GrammarUtils.findNodeForKeyword(declaration.$cstNode, '(');
  return {
    span,
    role: property(declaration, 'role').span,
    names: declaration.variables.map(spanOfNode),
    type: declaration.type === undefined ? undefined : property(declaration, 'type').span,
    beforeBinding: Math.max(
      ...[...declaration.variables, declaration.size, declaration.range].map((part) =>
        part ? spanOfNode(part).end : 0,
      ),
      property(declaration, 'type').span.end,
      property(declaration, 'doseOf').span.end,
    ),
    brackets: opening && { start: opening.offset, end: span.end },
  };
}

function lowerType(lowering: Lowering, declaration: ast.Declaration): Pick<Variable, 'type' | 'image'> {
  if (declaration.type === undefined) return {};
  const { size, role } = declaration;
  const word = property(declaration, 'type');
  const type = lowering.oneOf(word, [...variableTypes, 'image'] as const, 'type');
  if (type !== 'image') {
    if (type && size) lowering.report('type-mismatch', 'Only an image has a size. Remove it.', spanOfNode(size));
    return { type };
  }
  const isSide = (side: number): boolean => Number.isInteger(side) && side >= 2 && side <= limits.imageSide;
  if (role === 'dose') {
    lowering.report('type-mismatch', 'A dose is a number, not an image.', word.span);
  } else if (!size || !isSide(size.height) || !isSide(size.width)) {
    const message = `An image needs its height and width, whole numbers from 2 to ${limits.imageSide}, as in image(28, 28). Files are resized to that.`;
    lowering.report('type-mismatch', message, size ? spanOfNode(size) : word.span);
  }
  return { image: { height: size?.height ?? 2, width: size?.width ?? 2 } };
}

function lowerRange(lowering: Lowering, range: ast.Range): Variable['range'] {
  const [low, high] = [range.low, range.high].map((end) => lowerConstant(end).value);
  const span = spanOfNode(range);
  if (typeof low === 'number' && typeof high === 'number' && low < high && Number.isFinite(high - low))
    return { value: [low, high], span };
  lowering.report('type-mismatch', 'A range is two numbers, the smaller first, as in [0, 80].', span);
  return undefined;
}

function addTitle(lowering: Lowering, statement: ast.Title): void {
  if (lowering.model.title === undefined) lowering.model.title = statement.title;
  else
    lowering.report(
      'duplicate-name',
      'One file is one model. Remove this title, or move its model to another file.',
      spanOfNode(statement),
    );
}

function addData(lowering: Lowering, statement: ast.Data): void {
  const { model } = lowering;
  const span = spanOfNode(statement);
  const { value = '', span: place } = property(statement, statement.path === undefined ? 'source' : 'path');
  if (model.data) {
    lowering.reportRepeat('The data are already named', model.data.span, span, { whole: span });
  } else if (statement.path === undefined && value !== 'simulated') {
    const fixes = changeTo(place, closest(value, ['simulated']) ?? writeLiteral(value));
    lowering.report('syntax', 'After data comes a path in double quotes, or the word simulated.', place, { fixes });
  } else {
    model.data = {
      path: { value, span: place },
      isSimulated: statement.path === undefined,
      options: statement.options.map(lowerOption),
      span,
    };
  }
}

function addEquation(lowering: Lowering, statement: ast.Equation): void {
  const { equations, variables } = lowering.model;
  const target = lowering.mention(statement.target);
  const expression = lowerExpression(statement.value, lowering);
  const span = spanOfNode(statement);
  const earlier = equations.get(target.value);
  if (earlier) {
    lowering.reportRepeat(`${writeName(target.value)} already has an equation`, earlier.span, target.span, {
      whole: span,
    });
  } else if (variables.has(target.value)) {
    equations.set(target.value, { target, expression, span });
    for (const input of mentionsIn(expression))
      lowering.addEdge({ from: input.value, to: target.value, kind: 'cause', span: input.span });
    for (const { name, lag, span: place } of lagsIn(expression))
      lowering.addEdge({ from: name, to: target.value, kind: 'cause', span: place }, lag);
  }
}

/** Takes and returns the count of edges written so far. */
function addEdges(lowering: Lowering, chain: ast.EdgeChain, before: number): number {
  const lists = chain.lists.map((list) =>
    list.members.map((end) => ({
      ...lowering.mention(end.variable),
      span: spanOfNode(end),
      lag: lowering.lagOf(end.lag),
    })),
  );
  const count = chain.arrows.reduce((total, _, i) => total + lists[i].length * lists[i + 1].length, 0);
  if (before + count > limits.edges) {
    if (before <= limits.edges)
      lowering.report('limit', `A model may have ${whole(limits.edges)} edges.`, spanOfNode(chain));
    return before + count;
  }
  chain.arrows.forEach((arrow, i) => {
    const kind = arrow === '->' ? 'cause' : 'hidden';
    for (const from of lists[i]) {
      for (const to of lists[i + 1])
        lowering.addEdge(
          {
            from: from.value,
            to: to.value,
            kind,
            isAlone: count === 1,
            span: spanBetween(from.span, to.span),
          },
          from.lag - to.lag,
        );
    }
  });
  return before + count;
}

function lowerBinding(lowering: Lowering, binding: ast.Binding): Binding {
  const { first = '', last, computation } = binding;
  const span = spanOfNode(binding);
  if (computation) return { kind: 'computed', expression: lowerExpression(computation, lowering, 'columns'), span };
  if (last !== undefined) return { kind: 'run', first, last, span };
  return first.includes('*') ? { kind: 'pattern', pattern: first, span } : { kind: 'column', column: first, span };
}

function documentationIn(comment: string): string | undefined {
  return (
    comment
      .slice(3, -2)
      .replace(/^\s*\*(?!\S)/gm, '')
      .replace(/\s+/g, ' ')
      .trim() || undefined
  );
}
