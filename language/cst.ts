import { GrammarUtils, type AstNode, type CstNode, type Reference } from 'langium';
import type { Located, Span } from '../src/model/source.js';

function spanOfCst(node: CstNode | undefined): Span {
  return { start: node?.offset ?? 0, end: node?.end ?? 0 };
}

export function spanOfNode(node: AstNode): Span {
  return spanOfCst(node.$cstNode);
}

/** One property of a syntax node, with the place of its word. */
export function property<Node extends AstNode, Key extends keyof Node & string>(
  node: Node,
  key: Key,
): Located<Node[Key]> {
  return { value: node[key], span: spanOfCst(GrammarUtils.findNodeForProperty(node.$cstNode, key)) };
}

export function mentionOf(reference: Reference): Located<string> {
  return { value: reference.$refText, span: spanOfCst(reference.$refNode) };
}
