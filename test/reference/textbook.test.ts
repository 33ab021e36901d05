// Analyses that practitioners replicate, against R's answers.
import { expect, test } from 'vitest';
import { run } from '../../src/index.js';
import { readShared, shared } from './shared.js';

const answers = new Map(JSON.parse(readShared('textbook/answers.json')).map(({ id, values }) => [id, values]));

async function resultsOf(file, options, text) {
  return (
    await run(`${shared('textbook/data')}/model.scm`, {
      out: false,
      text: `data "${file.includes('.') ? file : `${file}.csv`}" (${options})\n${text}`,
    })
  ).results;
}

function expectAgreement({ value, se }, expected) {
  expect(Math.abs(value / expected.estimate - 1)).toBeLessThan(1e-6);
  expect(Math.abs(se / expected.se - 1)).toBeLessThan(0.005);
}

/** Within 3%, for an estimate whose error R finds in another way. A ratio's is that of its logarithm. */
function expectNear({ value, se }, expected) {
  expect(Math.abs(value / expected.estimate - 1)).toBeLessThan(1e-4);
  expect(Math.abs(se / (expected.se ?? expected.se_log) - 1)).toBeLessThan(0.03);
}

function expectArms({ arms }, expected) {
  for (const arm of ['treated', 'control']) expectNear(arms[arm], expected[arm]);
}

/** `clauses` follow the book's terms, so they may add to them. */
function nhefs(clauses, { missing = 'drop', outcome = 'wt82_71' } = {}) {
  const covariates = 'sex, race, age, education, smokeintensity, smokeyrs, exercise, active, wt71';
  return resultsOf(
    'nhefs',
    `missing: ${missing}`,
    `variable sex, race, age, smokeintensity, smokeyrs, wt71, wt82_71, death
    variable education, exercise, active: category  treatment qsmk
    ${covariates} -> qsmk, ${outcome}  qsmk -> ${outcome}
    estimate e: ate of qsmk on ${outcome} { adjust ${covariates}, age^2, smokeintensity^2, smokeyrs^2, wt71^2 ${clauses} }`,
  );
}

test('weighting in NHEFS', async () => {
  const [result] = await nhefs('using ipw');
  expectAgreement(result, answers.get('nhefs-ipw'));
  expectArms(result, answers.get('nhefs-ipw'));
  expect([result.arms.treated.rows, result.arms.control.rows]).toEqual([403, 1163]);
});

test('weights for missing outcomes in NHEFS', async () => {
  const [result] = await nhefs('using ipw', { missing: 'impute' });
  expectAgreement(result, answers.get('nhefs-censoring'));
  expectArms(result, answers.get('nhefs-censoring'));
  expect(result).toMatchObject({ rows: 1629, missingOutcomes: 63, population: 'everyone' });
});

test.for([
  ['ratio', 'risk_ratio'],
  ['odds', 'odds_ratio'],
])('scale %s in NHEFS', async ([scale, name]) => {
  const expected = answers.get('nhefs-ratios');
  const results = await nhefs(`where wt82_71 > -999 scale ${scale} using ipw, regression, regression(arms: pooled)`, {
    outcome: 'death',
  });
  [expected, expected.regression, expected.one_model].forEach((own, i) => {
    expectNear(results[i], own[name]);
    expect(results[i].uncorrectedSe ?? results[i].se).toBeCloseTo(own[name].se_log, 4);
    expectNear(results[i].contrasts.difference, own);
    expectArms(results[i], own);
  });
});

test('standardisation in NHEFS', async () => {
  const expected = answers.get('nhefs-standardisation');
  const [pooled] = await nhefs(', qsmk * smokeintensity using regression(arms: pooled)', { missing: 'impute' });
  expectNear(pooled, expected);
  expectArms(pooled, expected);
  expectNear((await nhefs('using regression'))[0], expected.each_arm);
});

test('g-estimation in NHEFS', async () => {
  const { estimate, two_parameters: both } = answers.get('nhefs-g-estimation');
  const [one] = await nhefs('using g_estimation', { missing: 'impute' });
  const [two] = await nhefs(', qsmk * smokeintensity using g_estimation(doubly_robust: false)', { missing: 'impute' });
  expect([one, ...two.coefficients].map(({ value }) => value)).toEqual(
    [estimate, ...both].map((own) => expect.closeTo(own, 6)),
  );
});

test('effect modification in NHEFS', async () => {
  const expected = answers.get('nhefs-modification');
  const [{ subgroups, heterogeneity }] = await nhefs('by sex using ipw(subgroups: shared)');
  expectNear(subgroups[0], expected.sex_0);
  expectNear(subgroups[1], expected.sex_1);
  expectNear(heterogeneity.projection[0], expected);
});

test.for(['bmi', 'diabetes'])('the survey of %s in NHANES', async (y) => {
  const covariates = 'age, female, race, education, poverty';
  const whole = answers.get('nhanes-survey');
  const expected = whole[y] ?? whole;
  const text = `variable ${covariates}  treatment smoker  outcome ${y}${y === 'diabetes' ? ': real' : ''}
    ${covariates} -> smoker, ${y}  smoker -> ${y}
    estimate e: ate of smoker on ${y} { using ipw, regression(arms: pooled) }`;
  const [weighted, ols] = await resultsOf(
    'nhanes.csv.gz',
    'missing: drop, weights: weight, strata: stratum, cluster: psu',
    text,
  );
  expectNear(weighted, expected);
  expectNear(ols, expected.ols);
  expect([weighted.rows, weighted.survey.degreesOfFreedom]).toEqual([expected.rows, expected.design_df]);
  // The 97.5% point of t on 33 degrees of freedom.
  expect((weighted.interval[1] - weighted.value) / weighted.se).toBeCloseTo(2.0345, 3);
  expectNear((await resultsOf('nhanes.csv.gz', 'missing: drop', text))[0], expected.unweighted);
});

test('heterogeneity, and a rule, in the Cattaneo data', async () => {
  const expected = answers.get('cattaneo2-heterogeneity');
  const covariates = 'mmarried, mage, fbaby, medu, prenatal1';
  const clauses = `{ adjust ${covariates}, mage^2 by mage, medu, fbaby using aipw(folds: 1) }`;
  const [average, { policy, heterogeneity }] = await resultsOf(
    'cattaneo2',
    'missing: drop',
    `variable ${covariates}  treatment mbsmoke  outcome bweight
    ${covariates} -> mbsmoke, bweight  mbsmoke -> bweight
    estimate e: ate of mbsmoke on bweight ${clauses}  estimate p: policy of mbsmoke on bweight ${clauses}`,
  );
  // The correction for leverage adds 6%.
  expectAgreement({ ...average, se: average.uncorrectedSe }, expected);
  expect(heterogeneity.projection.map(({ name }) => name)).toEqual(['mage', 'medu', 'fbaby']);
  for (const own of [...average.heterogeneity.projection, ...heterogeneity.projection])
    expectNear(own, expected.projection[own.name]);
  expect(average.heterogeneity.statistic / expected.wald.statistic).toBeCloseTo(1, 2);
  expect(policy.candidates[0]).toMatchObject({
    rule: { variable: 'mage', cut: 18, yes: { treat: true } },
    gainInSample: expect.closeTo(expected.rule.gain, 4),
  });
  expect([policy.found, policy.rule]).toEqual([false, { treat: false }]);
});

test("Darfur's 486 villages", async () => {
  const covariates = 'age, farmer_dar, herder_dar, pastvoted, hhsize_darfur, female';
  const [pooled, ...others] = await resultsOf(
    'darfur',
    'case: keep',
    `variable ${covariates}  variable village: category
    treatment directlyharmed  outcome peacefactor
    ${covariates}, village -> directlyharmed, peacefactor  directlyharmed -> peacefactor
    estimate e: ate of directlyharmed on peacefactor { using regression(arms: pooled), regression, auto }`,
  );
  const { estimate } = answers.get('darfur-sensitivity');
  expect(pooled.value).toBeCloseTo(estimate, 9);
  expect(others.map(({ value, se }) => Math.abs(value - estimate) < se / 2 && se < 0.03)).toEqual([true, true]);
});

test.for([
  ['nhefs-iv', 'nhefs', 'qsmk', 'wt82_71', 'highprice', []],
  ['card-iv', 'card', 'educ', 'lwage', 'nearc4', ['exper', 'black', 'south', 'married', 'smsa']],
  ['jobs2-compliers', 'jobs2', 'comply', 'depress2', 'treat', ['depress1', 'econ_hard', 'sex', 'age']],
])('two-stage least squares in %s', async ([id, file, t, y, z, given]) => {
  const [result] = await resultsOf(
    file,
    'missing: drop',
    `variable ${[z, ...given]}  treatment ${t}  outcome ${y}
    ${z} -> ${t} -> ${y}  ${t} <-> ${y}  ${given.map((name) => `${name} -> ${z}, ${t}, ${y}`).join('  ')}
    estimate e: ate of ${t} on ${y} { instrument ${z} }`,
  );
  expectAgreement(result, answers.get(id));
});

function lalonde(using, estimand = 'att') {
  const covariates = 'age, educ, race, married, nodegree, re74, re75';
  return resultsOf(
    'lalonde',
    'missing: drop',
    `variable ${covariates}  treatment treat  outcome re78
    ${covariates} -> treat, re78  treat -> re78
    estimate e: ${estimand} of treat on re78 { using ${using} }`,
  );
}

test('matching with replacement in the LaLonde data', async () => {
  const [byScore, byDistance, corrected] = await lalonde(
    'matching(distance: propensity), matching, matching(bias_correction: true)',
  );
  const expected = answers.get('lalonde-matching');
  expectAgreement(byDistance, expected.mahalanobis);
  expectNear(corrected, expected.bias_adjusted);
  expectNear(byScore, expected);
});

// The answers of MatchIt 4.5.1 are not those of its specification: 72 of its 131 pairs lie outside the caliper, and without one
// 6 rows miss their nearest free control. These are from a plain greedy loop in R.
test('matching without replacement in the LaLonde data', async () => {
  const [all, near] = await lalonde('matching(replace: false), matching(replace: false, caliper: 0.2)');
  expectAgreement(all, { estimate: 894.3675, se: 714.7929 });
  expectAgreement(near, { estimate: 1770.603, se: 927.2196 });
  expect([all, near].map(({ arms }) => arms.control.rows)).toEqual([185, 117]);
});

test('entropy balancing in the LaLonde data', async () => {
  const expected = answers.get('lalonde-ebal');
  const [[att], [ate]] = [await lalonde('entropy'), await lalonde('entropy', 'ate')];
  expect(att.weights.effectiveRows - 185).toBeCloseTo(expected.effective_controls, 3);
  expectNear(att, expected);
  // A few treated rows carry the weight, so the corrected error is half as large again.
  expectAgreement({ ...ate, se: ate.uncorrectedSe }, expected.ate);
  expect(ate.se / ate.uncorrectedSe).toBeGreaterThan(1.4);
});
