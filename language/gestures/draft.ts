import { InputError } from '../../src/model/finding.js';
import type { Estimate, Model, Variable } from '../../src/model/model.js';
import { writeName } from '../../src/model/names.js';
import { positionAt, type Edit, type Span } from '../../src/model/source.js';
import { edited, linesAfter, linesAtEnd, replacement } from '../../src/model/text-edits.js';
import { spanOfNode } from '../cst.js';
import type * as ast from '../generated/ast.js';
import { lower } from '../lower.js';
import { parse, type ParsedFile } from '../syntax/parse.js';

export function refuse(reason: string): never {
  throw new InputError('syntax', reason);
}

type StatementType = ast.Statement['$type'];

/** A model's text, which is parsed again after each step of a gesture. */
export class Draft {
  private parsed: ParsedFile;
  model: Model;

  constructor(public text: string) {
    this.parsed = parse(text);
    const fault = this.parsed.findings.at(0);
    if (fault) refuse(`Line ${this.lineOf(fault.span)} does not parse. Fix it first, in the text.`);
    ({ model: this.model } = lower(text, this.parsed));
  }

  apply(...edits: Edit[]): void {
    this.text = edited(this.text, edits);
    this.parsed = parse(this.text);
    if (this.parsed.findings.length > 0)
      refuse('This cannot be written into the text as it stands. Make the change there.');
    ({ model: this.model } = lower(this.text, this.parsed));
  }

  /** Applies one step after another, each to the text that the last one left, until there is none. */
  repeat(next: () => Edit[] | undefined): void {
    for (let edits = next(); edits; edits = next()) this.apply(...edits);
  }

  lineOf({ start }: Span): number {
    return positionAt(this.text, start).line;
  }

  statements<Type extends StatementType>(...types: Type[]): Extract<ast.Statement, { $type: Type }>[] {
    return this.parsed.root.statements.filter((own): own is Extract<ast.Statement, { $type: Type }> =>
      (types as StatementType[]).includes(own.$type),
    );
  }

  variable(name: string): Variable {
    return this.model.variables.get(name) ?? refuse(`${writeName(name)} is no longer declared.`);
  }

  estimate(name: string | undefined): Estimate | undefined {
    return this.model.estimates.find((own) => own.name.value === name);
  }

  /** Adds a statement after the last of its type; or else as a paragraph, after the last of the `earlier` types or at the end. */
  add(line: string, type: StatementType, ...earlier: StatementType[]): void {
    const [peer, anchor] = [[type], earlier].map((types) => this.statements(...types).at(-1));
    const last = peer ?? anchor;
    this.apply(
      last ? linesAfter(this.text, spanOfNode(last).end, peer ? [line] : ['', line]) : linesAtEnd(this.text, [line]),
    );
  }

  /** Takes out whole statements, which are in the order of the text. */
  remove(spans: Span[]): void {
    for (const span of spans.toReversed()) this.text = edited(this.text, [this.removalOf(span)]);
    this.apply();
  }

  /** Takes out the words of a whole statement. Its doc comment would pass to the next one, so that is made plain. */
  removalOf({ start, end }: Span): Edit {
    const comment = this.parsed.docComments.get(start);
    const from = comment === undefined ? start : this.text.slice(0, start).lastIndexOf(comment);
    return replacement(this.text, { start: from, end });
  }
}
