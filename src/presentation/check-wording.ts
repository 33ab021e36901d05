// The checks of an estimate, as one grid and the findings behind it.
import type { CheckResult } from '../questions/common/check-result.js';
import type { CommonResult } from '../questions/common/result.js';
import { leadingResult } from '../questions/common/wording.js';
import { listOf } from '../wording/phrases.js';
import { saidOnce } from './concerns.js';

export const verdictWords: Record<CheckResult['verdict'], string> = {
  pass: 'Passes',
  fail: 'Fails',
  inconclusive: 'Inconclusive',
};

export interface CheckGrid {
  names: CheckResult['name'][];
  rows: { label: string; checks: (CheckResult | undefined)[] }[];
}

export function checkGridOf(results: CommonResult[]): CheckGrid {
  const names = [...new Set(results.flatMap(({ checks = [] }) => checks.map(({ name }) => name)))];
  const rows = results.flatMap(({ label, checks }) =>
    checks ? { label, checks: names.map((name) => checks.find((own) => own.name === name)) } : [],
  );
  return { names, rows };
}

/** What one check expected and found. An expectation that all share is given once. */
export function findingsOf(results: CommonResult[], name: string): { expected?: string; found: string[] } {
  const all = results.flatMap(({ label, checks = [] }) =>
    checks.flatMap((own) => (own.name === name ? { ...own, by: label } : [])),
  );
  const isShared = all.every(({ expected }) => expected === all[0].expected);
  const found = saidOnce(
    all.map((own) => ({ ...own, text: isShared ? own.found : `Expected: ${own.expected} Found: ${own.found}` })),
  );
  return {
    expected: isShared ? all[0].expected : undefined,
    found: found.map(({ all: labels, text }) => (results.length > 1 ? `${listOf(labels)}: ${text}` : text)),
  };
}

/** Why a check of the headline's estimator could not tell. */
export function doubtsIn(results: CommonResult[]): string[] {
  const { label, checks = [], subgroups } = leadingResult(results);
  const doubts = checks.flatMap(({ name, verdict, found }) =>
    verdict === 'inconclusive' ? `${name}${results.length > 1 ? `, of ${label}` : ''}: ${found}` : [],
  );
  return [...doubts, ...(subgroups && !doubts.join().includes('subgroups') ? ['The subgroups are not checked.'] : [])];
}
