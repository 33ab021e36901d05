import { addClauses } from './estimate-edits.js';
import { isError, severities, type Finding } from './finding.js';
import type { Model } from './model.js';

/** Every warning but one: a violated implication concerns the graph, not an estimate. */
export const acceptableCodes = Object.entries(severities).flatMap(([code, severity]) =>
  severity === 'warning' && code !== 'implication-violated' ? code : [],
);

const reasonPlaceholder = 'Say why this is acceptable';

/** Leaves out the warnings that their estimate accepts, and gives each other one a fix that would. */
export function withAcceptances({ text, estimates }: Model, findings: Finding[]): Finding[] {
  return findings.flatMap((finding) => {
    const estimate = estimates.find(({ name }) => name.value === finding.estimate);
    if (!estimate || isError(finding)) return [finding];
    if (estimate.accepted.some(({ code }) => code.value === finding.code)) return [];
    const edits = [addClauses(text, estimate, [`accept ${finding.code} "${reasonPlaceholder}"`])];
    return [
      { ...finding, fixes: [...(finding.fixes ?? []), { title: `Accept ${finding.code} here, with a reason`, edits }] },
    ];
  });
}
