// The simulation of Garès, Chauvet and Hajage (2022), and the stratified bootstrap beside R's boot.
import { join } from 'node:path';
import { buildDesign, mainEffects } from '../src/data/design.js';
import { estimators } from '../src/estimators/registry.js';
import { resolveOptions } from '../src/model/options.js';
import { mean, variance } from '../src/stats/vector.js';
import { gpsSet } from './dose-designs.js';
import { curves, flag, folder } from './fitting.js';
import { runR } from './r.js';
import { median, report } from './report.js';

async function slopeOf(rows, name, varianceBy, seed) {
  const column = (valueOf) => Float64Array.from(rows, valueOf);
  const series = rows[0].x.map((_, j) => ({ label: `x${j}`, column: j, values: column(({ x }) => x[j]) }));
  const sample = {
    rows: rows.length,
    covariates: buildDesign(mainEffects(['x']), () => series, rows.length),
    dose: column(({ d }) => d),
    outcome: column(({ y }) => y),
    outcomeType: 'continuous',
  };
  const descriptor = estimators.get(name);
  const options = { ...resolveOptions(descriptor.options), variance: varianceBy };
  return (await (await descriptor.load()).fit(sample, { options, seed, checkpoint: async () => {} })).coefficients[1];
}

const inR = `d <- read.csv("${join(folder, 'data.csv')}"); z <- cbind(1, as.matrix(d[grep("^x", names(d))]))
slope <- function(d, i) { s <- d[i, ]; m <- lm(s$d ~ z[i, ] - 1)$fitted
parts <- split(s, cut(m, quantile(m, 0:10 / 10), include.lowest = TRUE))
rowSums(sapply(parts, function(p) nrow(p) / nrow(s) * coef(lm(y ~ d, p)))) }
cat(system.time(boot::boot(d, slope, R = 200))[3])`;
const rounds = [];
for (let round = 0; round < 5; round++) {
  const { seconds } = await curves(gpsSet(1000, 0.4, round), 'gps_stratified', { estimand: 'ate' });
  rounds.push([seconds, Number(runR(inR, 'r-cran-boot'))]);
}
const [causeway, r] = [0, 1].map((side) => median(rounds.map((round) => round[side])));
report('Seconds for 200 resamples of 1,000 rows, medians of 5', {
  stratified: { causeway, r, speedUp: r / causeway, first: rounds[0][0] },
});

const repeats = Number(flag('repeats', 1000));
const methods = [
  ['gps_weighted', ['sandwich', 'linearized', 'bootstrap']],
  ['gps_stratified', ['model', 'linearized', 'bootstrap']],
].flatMap(([name, all]) => all.map((own) => [name, own]));
for (const explained of [0.2, 0.4, 0.6, 0.8]) {
  const results = {};
  for (const [name, varianceBy] of methods) {
    const fits = [];
    for (let seed = 0; seed < repeats; seed++)
      fits.push(await slopeOf(gpsSet(1000, explained, seed), name, varianceBy, seed).catch(() => undefined));
    const given = fits.filter(Boolean);
    const errors = given.map(({ value }) => value - 1);
    results[`${name} ${varianceBy}`] = {
      bias: mean(errors),
      rmse: Math.sqrt(mean(errors.map((error) => error * error))),
      seOverSpread: mean(given.map(({ se }) => se)) / Math.sqrt(variance(errors)),
      coverage: 100 * mean(given.map(({ value, se }) => Number(Math.abs(value - 1) < 1.96 * se))),
      refused: repeats - given.length,
    };
  }
  report(`The slope at R² = ${explained}, over ${repeats} data sets of 1,000 rows`, results);
}
