import type { Model } from '../../src/model/model.js';
import { writeName } from '../../src/model/names.js';
import type { Span } from '../../src/model/source.js';
import { variableAt } from './symbols.js';

/** Makes the user's text show as it is in Markdown. */
export function escapeMarkdown(text: string): string {
  return text.replace(/[!-/:-@[-`{-~]/g, '\\$&');
}

export function hover(model: Model, offset: number): { span: Span; markdown: string } | undefined {
  const found = variableAt(model, offset);
  if (!found) return undefined;
  const { name, role, type, documentation = '' } = found.variable;
  const signature = `${role} **${escapeMarkdown(writeName(name))}**${type ? `: ${type}` : ''}`;
  return { span: found.span, markdown: `${signature}\n\n${escapeMarkdown(documentation)}`.trim() };
}
