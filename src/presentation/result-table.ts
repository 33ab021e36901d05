// Results as a table of exact numbers, for export.
import type { Rehearsal } from '../questions/common/rehearsal-result.js';
import type { Result } from '../questions/common/result.js';
import { nameOfEffect, poolsSlopes } from '../questions/doses/wording.js';
import { csvOf } from '../wording/csv.js';

type Measure = Pick<Result, 'value' | 'se'> & Partial<Pick<Result, 'interval' | 'truth'>>;

function measuresOf(result: Result): [quantity: string, Measure][] {
  const {
    estimand,
    curve = [],
    coefficients = [],
    subgroups = [],
    distribution = [],
    trajectory = [],
    differences = [],
    metrics = {},
  } = result;
  const each = <Item>(items: Item[], row: (item: Item) => [string, Measure]): [string, Measure][] => items.map(row);
  return [
    ...each(poolsSlopes(result) ? [] : [result], (own) => [estimand, own]),
    ...each(result.doseEffects ?? [], (own) => [nameOfEffect(own), own]),
    ...each(curve, (own) => [[own.treatment ?? 'mean', own.dose].filter((part) => part !== null).join(' at '), own]),
    ...each(coefficients, (own) => [`coefficient of ${own.name}`, own]),
    ...each(subgroups, (own) => [`${own.by}: ${String(own.level)}`, own]),
    ...each(distribution, ({ at, mean, se, truth }) => [
      `mean at ${String(at)}`,
      { value: mean, se, truth: truth?.mean },
    ]),
    ...each(distribution, ({ at, sd, truth }) => [`sd at ${String(at)}`, { value: sd, se: null, truth: truth?.sd }]),
    ...each(trajectory, (own) => [`${own.outcome} at step ${own.step}: ${own.plan}`, own]),
    ...each(differences, (own) => [`${own.outcome} at step ${own.step}: ${own.plan} less ${own.against}`, own]),
    ...each(Object.entries(metrics), ([name, value]) => [name, { value, se: null }]),
  ];
}

export function resultsCsv(results: Result[]): string {
  return csvOf(
    ['estimate', 'estimator', 'quantity', 'value', 'se', 'low', 'high', 'truth'],
    results.flatMap((result) =>
      measuresOf(result).map(([quantity, { value, se, interval, truth }]) => [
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

export function checksCsv(results: Result[]): string {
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
