import { limits } from './limits.js';
import type { DataSource } from './model.js';
import { resolveOptions, type OptionSpecs } from './options.js';

export const dataOptions = {
  missing: {
    type: 'choice',
    choices: ['drop', 'impute'],
    summary: 'Drop rows that lack a value, or keep those that lack only covariates or the outcome.',
  },
  imputations: { type: 'integer', min: 2, max: 200, default: 20, summary: 'How many completed data sets are pooled.' },
  cluster: {
    type: 'text',
    example: 'school',
    summary: 'The variable or column whose values group rows that are not independent.',
  },
  weights: {
    type: 'text',
    example: 'weight',
    summary: 'The variable or column of sampling weights: how many of the population each row stands for.',
  },
  strata: {
    type: 'text',
    example: 'stratum',
    summary: "The variable or column of a survey's strata. cluster is then the sampling unit, nested in them.",
  },
  unit: {
    type: 'text',
    example: 'patient',
    summary: 'In longitudinal data: the variable or column that says whose row it is.',
  },
  time: {
    type: 'text',
    example: 'visit',
    summary: "The variable or column, of numbers or dates, that orders a unit's rows.",
  },
  sheet: { type: 'text', example: '"Wave 2"', summary: 'The sheet of a workbook.' },
  header: { type: 'integer', min: 1, max: 1000, summary: 'The line, or the row of a sheet, that names the columns.' },
  encoding: { type: 'text', example: '"windows-1250"', summary: 'The encoding of a text file.' },
  delimiter: { type: 'choice', choices: [',', ';', '|', 'tab', 'space'], summary: 'What separates cells.' },
  decimal: { type: 'choice', choices: ['.', ','], summary: 'The decimal mark. The other one then groups thousands.' },
  na: {
    type: 'text',
    example: '"-99, ?"',
    summary: 'More marks of a missing value, with commas between them; or none, for only empty cells.',
  },
  dates: { type: 'choice', choices: ['dmy', 'mdy', 'ymd'], summary: 'The order of day, month and year.' },
  century: {
    type: 'integer',
    min: 1000,
    max: 3000,
    default: 1930,
    summary: 'The earliest year that two digits can mean.',
  },
  case: {
    type: 'choice',
    choices: ['ignore', 'keep'],
    default: 'ignore',
    summary: 'Whether levels that differ only in letter case are one.',
  },
  labels: {
    type: 'choice',
    choices: ['use', 'ignore'],
    default: 'use',
    summary: "Whether Stata's value labels become levels.",
  },
} as const satisfies OptionSpecs;

export const simulationOptions = {
  rows: { type: 'integer', min: 1, max: limits.simulatedRows, default: 1000, summary: 'How many rows to draw.' },
  cluster: dataOptions.cluster,
  unit: dataOptions.unit,
  time: dataOptions.time,
  units: {
    type: 'integer',
    min: 1,
    max: limits.simulatedRows,
    summary: 'Over time: how many units to draw, in place of rows.',
  },
  steps: { type: 'integer', min: 1, max: limits.steps, default: 10, summary: 'Over time: the most steps of a unit.' },
  until: {
    type: 'text',
    example: 'died',
    summary: "Over time: a variable that makes a row its unit's last when it is true.",
  },
} as const satisfies OptionSpecs;

export type DataOptions = {
  [Name in keyof typeof dataOptions]?: (typeof dataOptions)[Name] extends { choices: readonly (infer Choice)[] }
    ? Choice
    : (typeof dataOptions)[Name] extends { type: 'text' }
      ? string
      : number;
};

export function dataOptionsOf(data: DataSource | undefined): DataOptions {
  return resolveOptions(dataOptions, data?.options);
}
