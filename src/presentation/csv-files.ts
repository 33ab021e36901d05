// Results as a table of exact numbers, for export.
import type { Rehearsal } from '../questions/common/rehearsal-result.js';
import type { CommonResult } from '../questions/common/result.js';
import type { Quantity } from '../questions/view-contract.js';
import { viewOf } from '../questions/views.js';
import { csvOf } from '../wording/csv.js';

function quantitiesOf(result: CommonResult): Quantity[] {
  const metrics = Object.entries(result.metrics ?? {}).map(([name, value]): Quantity => [name, { value, se: null }]);
  return [...viewOf(result).quantities(result), ...metrics];
}

export function resultsCsv(results: CommonResult[]): string {
  return csvOf(
    ['estimate', 'estimator', 'quantity', 'value', 'se', 'low', 'high', 'truth'],
    results.flatMap((result) =>
      quantitiesOf(result).map(([quantity, { value, se, interval, truth }]) => [
        result.estimate,
        result.label,
        quantity,
        value,
        se,
        interval?.[0],
        interval?.[1],
        truth,
      ]),
    ),
  );
}

export function checksCsv(results: CommonResult[]): string {
  return csvOf(
    ['estimator', 'check', 'verdict', 'expected', 'found'],
    results.flatMap(({ label, checks = [] }) =>
      checks.map(({ name, verdict, expected, found }) => [label, name, verdict, expected, found]),
    ),
  );
}

export function rehearsalsCsv(all: Rehearsal[]): string {
  const fields = [
    'estimate',
    'label',
    'truth',
    'repeats',
    'failures',
    'bias',
    'biasError',
    'rmse',
    'rmseError',
    'coverage',
    'coverageError',
    'seconds',
    'secondsError',
  ] as const;
  return csvOf(
    [...fields],
    all.map((own) => fields.map((field) => own[field])),
  );
}
