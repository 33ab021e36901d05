import type { AstNode, Reference } from 'langium';
import { changeTo, type Code, type Finding } from '../src/model/finding.js';
import { edgeKey } from '../src/model/graph-view.js';
import { limits } from '../src/model/limits.js';
import { estimands, variableTypes, type Binding, type Estimate, type Model, type Option } from '../src/model/model.js';
import { writeName } from '../src/model/names.js';
import { positionAt, spanBetween, type Located, type Span } from '../src/model/source.js';
import { closest, listOf, whole } from '../src/model/wording.js';
import { mentionOf, property, spanOfNode } from './cst.js';
import type * as ast from './generated/ast.js';
import { lowerConstant, lowerExpression } from './lower-expression.js';
import { services } from './syntax/services.js';

export interface Lowered {
  model: Model;
  findings: Finding[];
  /** Every estimate statement, those left out of the model for a fault included. */
  estimates: { name: string; span: Span }[];
}

/** Turns syntax into a `Model`, reporting what a `Model` cannot hold: anything given twice, and unknown words. */
export function lower(text: string, root: ast.SourceFile): Lowered {
  const lowering = new Lowering(text);
  // Statements come in any order, so all names are declared before any is used.
  for (const statement of root.statements) if (statement.$type === 'Declaration') lowering.declare(statement);
  for (const statement of root.statements) lowering.add(statement);
  return lowering;
}

class Lowering implements Lowered {
  readonly model: Model;
  readonly findings: Finding[] = [];
  readonly estimates: Lowered['estimates'] = [];
  private readonly edgeKeys = new Set<string>();
  private edgesWritten = 0;

  constructor(text: string) {
    this.model = { text, variables: new Map(), edges: [], estimates: [], mentions: [] };
  }

  declare(declaration: ast.Declaration): void {
    const { role, variables } = declaration;
    const type =
      declaration.type === undefined ? undefined : this.oneOf(property(declaration, 'type'), variableTypes, 'type');
    const binding = declaration.binding && lowerBinding(declaration.binding);
    if (binding && role === 'latent') {
      this.report(
        'type-mismatch',
        'A latent variable has no column. Remove from, or declare it with variable.',
        binding.span,
      );
    } else if (binding && variables.length > 1) {
      this.report('syntax', 'from binds one variable. Declare each of these on its own.', binding.span);
    }
    const documentation = documentationOf(declaration);
    for (const variable of variables) {
      const { name } = variable;
      const span = spanOfNode(variable);
      const earlier = this.model.variables.get(name);
      if (earlier) {
        this.reportRepeat(`${writeName(name)} is already declared`, earlier.span, span);
      } else if (
        this.model.variables.set(name, { name, span, role, type, binding, documentation }).size ===
        limits.variables + 1
      ) {
        this.report(
          'limit',
          `A model may have ${whole(limits.variables)} variables. Declare many columns as one with from.`,
          span,
        );
      }
    }
  }

  add(statement: ast.Statement): void {
    const span = spanOfNode(statement);
    if (statement.$type === 'EdgeChain') {
      this.addEdges(statement);
    } else if (statement.$type === 'Estimate') {
      this.addEstimate(statement);
    } else if (statement.$type === 'Title') {
      if (this.model.title === undefined) this.model.title = statement.title;
      else
        this.report(
          'duplicate-name',
          'One file is one model. Remove this title, or move its model to another file.',
          span,
        );
    } else if (statement.$type === 'Data') {
      if (this.model.data) this.reportRepeat('The data are already named', this.model.data.span, span);
      else this.model.data = { path: property(statement, 'path'), options: statement.options.map(lowerOption), span };
    }
  }

  private addEdges(chain: ast.EdgeChain): void {
    const lists = chain.lists.map((list) =>
      list.members.map(this.mention).filter(({ value }) => this.model.variables.has(value)),
    );
    chain.arrows.forEach((arrow, i) => {
      const before = this.edgesWritten;
      this.edgesWritten += lists[i].length * lists[i + 1].length;
      if (this.edgesWritten > limits.edges) {
        if (before <= limits.edges)
          this.report('limit', `A model may have ${whole(limits.edges)} edges.`, spanOfNode(chain));
        return;
      }
      for (const from of lists[i])
        for (const to of lists[i + 1]) this.addEdge(from, arrow === '->' ? 'cause' : 'hidden', to);
    });
  }

  private addEdge(from: Located<string>, kind: 'cause' | 'hidden', to: Located<string>): void {
    // `a, b <-> a, b` joins each pair; that a variable shares a cause with itself says nothing.
    if (kind === 'hidden' && from.value === to.value) return;
    const edge = { from: from.value, to: to.value, kind, span: spanBetween(from.span, to.span) };
    const key = edgeKey(edge);
    if (this.edgeKeys.has(key)) return;
    this.edgeKeys.add(key);
    this.model.edges.push(edge);
  }

  private addEstimate(node: ast.Estimate): void {
    const name = property(node, 'name');
    const span = spanOfNode(node);
    const word = property(node, 'estimand');
    const estimand = this.oneOf(word, estimands, 'estimand', name.value);
    const [treatment, outcome] = [node.treatment, node.outcome].map(this.mention);
    const clauses = this.lowerClauses(node);
    const earlier = this.estimates.find((other) => other.name === name.value);
    if (earlier) {
      this.reportRepeat(
        `There is already an estimate called ${writeName(name.value)}`,
        earlier.span,
        name.span,
        name.value,
      );
      return;
    }
    this.estimates.push({ name: name.value, span });
    if (!estimand) return;
    const questionSpan = spanBetween(word.span, outcome.span);
    this.model.estimates.push({
      name,
      estimand: { ...word, value: estimand },
      treatment,
      outcome,
      ...clauses,
      questionSpan,
      span,
    });
  }

  private lowerClauses(node: ast.Estimate): Partial<Estimate> {
    const clauses: Partial<Estimate> = {};
    const seen = new Map<string, Span>();
    for (const clause of node.clauses) {
      const lowered = this.lowerClause(clause);
      const earlier = seen.get(clause.$type);
      if (earlier) {
        this.reportRepeat(
          `This estimate already has its ${clause.$type.toLowerCase()} clause`,
          earlier,
          spanOfNode(clause),
          node.name,
        );
      } else {
        seen.set(clause.$type, spanOfNode(clause));
        Object.assign(clauses, lowered);
      }
    }
    return clauses;
  }

  private lowerClause(clause: ast.Clause): Partial<Estimate> {
    const span = spanOfNode(clause);
    switch (clause.$type) {
      case 'Adjust': {
        const terms = clause.terms.map((term) => ({
          factors: term.factors.map(({ variable, power }) => ({ variable: this.mention(variable), power: power ?? 1 })),
          span: spanOfNode(term),
        }));
        return { adjust: { value: terms, span } };
      }
      case 'Compare':
        return {
          compare: { value: { treated: lowerConstant(clause.treated), control: lowerConstant(clause.control) }, span },
        };
      case 'Where':
        return { where: { value: lowerExpression(clause.condition, this.mention), span } };
      case 'Using': {
        const choices = clause.estimators.map((estimator) => ({
          name: property(estimator, 'method'),
          options: estimator.options.map(lowerOption),
          span: spanOfNode(estimator),
        }));
        return { using: { value: choices, span } };
      }
      case 'Seed':
        return { seed: { value: clause.value, span } };
    }
  }

  private readonly mention = (reference: Reference): Located<string> => {
    const mention = mentionOf(reference);
    this.model.mentions.push(mention);
    return mention;
  };

  private oneOf<Word extends string>(
    word: Located<string | undefined>,
    words: readonly Word[],
    what: string,
    estimate?: string,
  ): Word | undefined {
    const known = words.find((candidate) => candidate === word.value);
    if (known) return known;
    const { value = '', span } = word;
    const message = `There is no ${what} '${value}'. Use ${listOf(words, 'or')}.`;
    this.findings.push({ code: 'syntax', message, span, estimate, fixes: changeTo(span, closest(value, words)) });
    return undefined;
  }

  private reportRepeat(problem: string, earlier: Span, span: Span, estimate?: string): void {
    const { line } = positionAt(this.model.text, earlier.start);
    this.report('duplicate-name', `${problem}, on line ${line}. Keep one of the two.`, span, estimate);
  }

  private report(code: Code, message: string, span: Span, estimate?: string): void {
    this.findings.push({ code, message, span, estimate });
  }
}

function lowerBinding(binding: ast.Binding): Binding {
  const { first, last } = binding;
  const span = spanOfNode(binding);
  if (last !== undefined) return { kind: 'run', first, last, span };
  return first.includes('*') ? { kind: 'pattern', pattern: first, span } : { kind: 'column', column: first, span };
}

function lowerOption(option: ast.Option): Option {
  const word = property(option, 'word');
  const value = option.value ? lowerConstant(option.value) : { value: word.value ?? '', span: word.span };
  return { name: property(option, 'key'), value };
}

function documentationOf(node: AstNode): string | undefined {
  const comment = services.documentation.CommentProvider.getComment(node);
  if (!comment?.startsWith('/**')) return undefined;
  return (
    comment
      .slice(3, -2)
      .replace(/^\s*\*(?!\S)/gm, '')
      .replace(/\s+/g, ' ')
      .trim() || undefined
  );
}
