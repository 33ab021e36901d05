// ipw from file to answer, in a process of its own, beside R's read.csv and glm. It needs Rscript and GNU time.
import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Random } from '../src/stats/random.js';
import { sigmoid } from '../src/stats/sigmoid.js';
import { median, report } from './report.js';

const covariates = Array.from({ length: 20 }, (_, j) => `x${j + 1}`);
const folder = mkdtempSync(join(tmpdir(), 'causeway-bench-'));
const [data, model] = ['data.csv', 'model.scm'].map((name) => join(folder, name));
const inR = `d <- read.csv("${data}"); e <- fitted(glm(t ~ . - y, binomial, d))
cat(sprintf("%.8f", weighted.mean(d$y, d$t / e) - weighted.mean(d$y, (1 - d$t) / (1 - e))))`;

function writeRows(rows) {
  const random = new Random(1, 'rows');
  writeFileSync(data, `${covariates},t,y\n`);
  for (let first = 0; first < rows; first += 10_000) {
    const lines = Array.from({ length: 10_000 }, () => {
      const x = covariates.map(() => random.normal());
      const t = random.bernoulli(sigmoid(0.5 * x[0] - 0.3 * x[1]));
      return `${x.map((value) => value.toFixed(6))},${t},${(2 * t + x[0] + x[1] + random.normal()).toFixed(6)}\n`;
    });
    appendFileSync(data, lines.join(''));
  }
}

function measure(...command) {
  const { stdout, stderr, status } = spawnSync('/usr/bin/time', ['-f', '%e %M', ...command], { encoding: 'utf8' });
  if (status !== 0)
    throw new Error(`${command[0]} failed. On Debian: apt-get install time r-base-core\n${stderr ?? ''}`);
  const [seconds, kilobytes] = stderr.trim().split('\n').at(-1).split(' ').map(Number);
  return { stdout, seconds, bytes: 1024 * kilobytes };
}

writeFileSync(
  model,
  'data "data.csv" variable x from "x*" treatment t outcome y  x -> t, y  t -> y  estimate e: ate of t on y { using ipw }',
);
const results = {};
try {
  for (const rows of [100_000, 300_000, 1_000_000]) {
    writeRows(rows);
    const rounds = [1, 2, 3].map(() => [
      measure(process.execPath, 'bin/causeway.js', 'run', model, '--json'),
      measure('Rscript', '-e', inR.replace('\n', ';')),
    ]);
    const [ours, theirs] = rounds[0];
    if (Math.abs(JSON.parse(ours.stdout).results[0].value - Number(theirs.stdout)) > 1e-6)
      throw new Error('The two answers differ.');
    const [causeway, r] = [0, 1].map((side) => median(rounds.map((round) => round[side].seconds)));
    results[rows] = { causeway, r, peakOverColumns: Math.max(...rounds.map(([{ bytes }]) => bytes)) / (rows * 22 * 8) };
  }
} finally {
  rmSync(folder, { recursive: true });
}
report('Seconds, medians of 3 interleaved rounds', results, ({ causeway, r }) => ({ speedUp: r / causeway }));
