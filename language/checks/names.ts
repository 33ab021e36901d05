import { changeTo, type Finding } from '../../src/model/finding.js';
import type { Model } from '../../src/model/model.js';
import { writeName } from '../../src/model/names.js';
import { contains, insertAt } from '../../src/model/source.js';
import { closest } from '../../src/wording/phrases.js';

/** A search for the name that was meant reads every declaration, so only the first few faults get one. */
const suggestions = 20;

/** Each unknown name is reported where the graph, and where each estimate, first uses it. */
export function namesMustBeDeclared(
  model: Model,
  estimates: { name: string; span: Finding['span'] }[],
  excused: ReadonlySet<string>,
): Finding[] {
  const findings: Finding[] = [];
  const reported = new Set<string>();
  for (const { value: name, span } of model.mentions) {
    if (model.variables.has(name) || excused.has(name)) continue;
    const estimate = estimates.find((candidate) => contains(candidate.span, span))?.name;
    if (reported.has(`${name}\n${estimate ?? ''}`)) continue;
    reported.add(`${name}\n${estimate ?? ''}`);

    const near = findings.length < suggestions ? closest(name, model.variables.keys()) : undefined;
    const meant = near === undefined ? undefined : writeName(near);
    const declaration = `variable ${writeName(name)}`;
    const advice = meant ? `Did you mean ${meant}?` : `Declare it, as in: ${declaration}`;
    const declare = {
      title: `Declare ${writeName(name)}`,
      edits: [insertAt(placeForDeclaration(model), `${declaration}\n`)],
    };
    const fixes = [...changeTo(span, meant), declare];
    findings.push({
      code: 'unknown-name',
      message: `${writeName(name)} is not declared. ${advice}`,
      span,
      estimate,
      fixes,
    });
  }
  return findings;
}

/** The start of the line of the first declaration that opens a line and has no doc comment, or else of the file. */
function placeForDeclaration({ text, variables }: Model): number {
  for (const { span, role, documentation } of variables.values()) {
    const lineStart = text.lastIndexOf('\n', span.start) + 1;
    if (!documentation && text.slice(lineStart, span.start).trim() === role) return lineStart;
  }
  return 0;
}
