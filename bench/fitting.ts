// Fits an estimator as a user would: from a model and a file, through a stored run, to new rows.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Papa from 'papaparse';
import { predict, run } from '../src/index.js';
import { mean } from '../src/stats/vector.js';

export const folder = mkdtempSync(join(tmpdir(), 'causeway-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true }));

export function readShared(path) {
  const text = readFileSync(join(process.env.CAUSEWAY_SHARED ?? '../shared', 'data', path), 'utf8');
  return Papa.parse(text.trim(), { header: true, dynamicTyping: true }).data;
}

/** The words after the benchmark's name, or these. */
export function chosen(defaults) {
  const words = process.argv.slice(2).filter((word) => !word.startsWith('--'));
  return words.length > 0 ? words : defaults;
}

export const flag = (name, otherwise) =>
  process.argv.find((word) => word.startsWith(`--${name}=`))?.split('=')[1] ?? otherwise;

export const rootMeanSquare = (errors) => Math.sqrt(mean(errors.map((error) => error * error)));

/** Only the named columns are written, so that no truth can reach an estimator. */
function write(name, rows, columns) {
  writeFileSync(join(folder, name), Papa.unparse(rows, { columns }));
  return join(folder, name);
}

/** `rows` have `t`, `y` and the covariates. With `fresh` rows, the result also has their `predictions`. */
export async function estimate(rows, covariates, using, { estimand = 'ate', fresh, seed } = {}) {
  const text = `data "data.csv" variable ${covariates} treatment t outcome y
    ${covariates} -> t, y  t -> y  estimate e: ${estimand} of t on y { using ${using} }`;
  write('data.csv', rows, [...covariates, 't', 'y']);
  const { results, diagnostics } = await run(join(folder, 'model.scm'), { text, seed, out: fresh ? undefined : false });
  if (results.length === 0) throw new Error(diagnostics.map(({ message }) => message).join('\n'));
  const [result] = results;
  if (!fresh) return result;
  const { values } = await predict(result.run, { data: write('fresh.csv', fresh, covariates) });
  rmSync(result.run, { recursive: true });
  return { ...result, predictions: values };
}
