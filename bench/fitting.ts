// Fits an estimator as a user would: from a model and a file, through a stored run, to new rows.
import Papa from 'papaparse';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { predict, run } from '../src/index.js';
import { mean, variance } from '../src/stats/vector.js';
import { median } from './report.js';

export const folder = mkdtempSync(join(tmpdir(), 'causeway-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true }));

export const sharedPath = (path) => resolve(process.env.CAUSEWAY_SHARED ?? '../shared', 'data', path);

export function readTable(path) {
  return Papa.parse(readFileSync(path, 'utf8').trim(), { header: true, dynamicTyping: true }).data;
}

export const readShared = (path) => readTable(sharedPath(path));

/** The words after the benchmark's name, or these. */
export function chosen(defaults) {
  const words = process.argv.slice(2).filter((word) => !word.startsWith('--'));
  return words.length > 0 ? words : defaults;
}

export const flag = (name, otherwise) =>
  process.argv.find((word) => word.startsWith(`--${name}=`))?.slice(name.length + 3) ?? otherwise;

export const rootMeanSquare = (errors) => Math.sqrt(mean(errors.map((error) => error * error)));

/** Only the named columns are written, so that no truth can reach an estimator. */
export function write(name, rows, columns) {
  writeFileSync(join(folder, name), Papa.unparse(rows, { columns }));
  return join(folder, name);
}

/** The results of a whole model, which must have no error. */
export async function resultsOf(text, options = {}) {
  const { results, diagnostics } = await run(join(folder, 'model.scm'), { text, out: false, ...options });
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  if (errors.length > 0) throw new Error(errors.map(({ message }) => message).join('\n'));
  return results;
}

/** With `fresh` rows, the result also has their `predictions`. */
async function answer(text, rows, inputs, { fresh, seed }, observed = []) {
  write('data.csv', rows, [...inputs, ...observed, 'y']);
  const [result] = await resultsOf(`data "data.csv" outcome y ${text}`, { seed, out: fresh ? undefined : false });
  if (!fresh) return result;
  const { columns } = await predict(result.run, { data: write('fresh.csv', fresh, inputs) });
  rmSync(result.run, { recursive: true });
  return { ...result, predictions: columns.effect ?? columns.prediction };
}

/** `rows` have `t`, `y` and the covariates. */
export function estimate(rows, covariates, using, { estimand = 'ate', ...settings } = {}) {
  const text = `variable ${covariates} treatment t  ${covariates} -> t, y  t -> y  estimate e: ${estimand} of t on y { using ${using} }`;
  return answer(text, rows, covariates, settings, ['t']);
}

/** `rows` have a list `x`, `d`, `y` and perhaps a treatment `w`. */
export function curves(rows, using, { estimand = 'curve', fresh } = {}) {
  const exposure = 'w' in rows[0] ? ['w', 'd'] : ['d'];
  const flat = (row) => ({ ...row, ...Object.fromEntries(row.x.map((value, j) => [`x${j}`, value])) });
  const text = `variable x from "x*" ${exposure.length > 1 ? 'treatment w dose d of w' : 'dose d'}
    x -> ${exposure}, y  ${exposure} -> y  estimate e: ${estimand} of ${exposure} on y { using ${using} }`;
  return answer(text, rows.map(flat), [...rows[0].x.map((_, j) => `x${j}`), ...exposure], { fresh: fresh?.map(flat) });
}

/** The whole numbers that a flag such as --files=21-60 names. */
export function rangeOf(name, otherwise) {
  const [first, last] = flag(name, otherwise).split('-').map(Number);
  return Array.from({ length: last - first + 1 }, (_, i) => first + i);
}

/** The mean of a score over seeds or files, with its standard error. `run` gives an `error` and its `seconds`. */
export async function scoreOver(seeds, run) {
  const runs = [];
  for (const seed of seeds) runs.push(await run(seed));
  const errors = runs.map(({ error }) => error);
  return {
    error: mean(errors),
    se: Math.sqrt(variance(errors) / errors.length),
    median: median(errors),
    worst: Math.max(...errors),
    seconds: mean(runs.map(({ seconds }) => seconds)),
  };
}
