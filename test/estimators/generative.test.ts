// The estimators that learn a latent variable or a whole distribution, against the equations that made their data.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { predict, run, simulate } from '../../src/index.js';
import { Glm } from '../../src/stats/glm.js';
import { Matrix } from '../../src/stats/matrix.js';
import { csvOf, folderWith, runOn } from '../support/tables.js';

async function study(rows, text, options = {}) {
  const file = folderWith();
  const report = await run(file('model.scm'), { text: `data simulated (rows: ${rows}) ${text}`, ...options });
  return { ...report, ...report.results[0], warnings: report.diagnostics.map(({ message }) => message).join() };
}

async function predictOwnRows({ run: folder }, rows, text) {
  const table = await simulate('model.scm', { text, rows });
  const file = folderWith({ 'new.csv': [table.columns, ...table.rows].join('\n') });
  return { ...(await predict(folder, { data: file('new.csv') })).columns, table };
}

const storedColumn = (folder, file, column) =>
  readFileSync(`${folder}/${file}`, 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => Number(line.split(',')[column]));

describe('cfdivae', () => {
  const model = (noise, options) => `latent u, m  variable w, t, y, a, b, c, d
    u := normal(0, 1)  w := normal(0, 1)  t := bernoulli(sigmoid(2 * u + w))  m := 1.5 * t + 0.5 * w + normal(0, 1)
    a := m + normal(0, ${noise})  b := w - m + normal(0, ${noise})  c := 10 * m + normal(0, 10 * ${noise})
    d := if m + normal(0, ${noise}) > 1 then "high" else if bernoulli(0.5) then "low" else "none"
    y := 2 * m + 3 * u + w + normal(0, 1)  estimate e: ate of t on y { using cfdivae(steps: 700, ${options}) }`;

  test('noisy proxies of mixed types do not shrink the effect', { tags: 'long' }, async () => {
    // Taking the proxies' best combination for the mediator would give about 2.4.
    const { value, se, metrics, latent, notes } = await study(2500, model(1, 'resamples: 10'));
    expect([Math.abs(value - 3) < 2.5 * se, se < 0.22, metrics.latents]).toEqual([true, true, 1]);
    expect(metrics.reliability).toBeCloseTo(0.77, 1);
    expect(latent.groups.map(({ label }) => label)).toEqual(['t = 0', 't = 1']);
    expect(notes.join()).not.toContain('eagerly');
  });

  const skewed = (
    using,
  ) => `latent u, m  variable t, y, a, b, c  u := normal(0, 1)  t := bernoulli(sigmoid(u))  m := t + normal(0, 1)
    a := exp(m + normal(0, 1))  b := 5 - exp(m + normal(0, 1))  c := m + normal(0, 1)  y := 2 * m + 1.5 * u + normal(0, 1)
    estimate e: ate of t on y { using ${using} }`;

  test('skewed proxies do not shrink the effect', { tags: 'long' }, async () => {
    const { value, notes } = await study(3000, skewed('cfdivae(steps: 700, resamples: 0)'));
    expect([Math.abs(value - 2) < 0.25, notes.join()]).toEqual([
      true,
      expect.stringContaining('logarithm of a and b,'),
    ]);
  });

  test("the paper's recipe is warned of where few rows and noisy proxies mislead it", async () => {
    const { value, metrics, warnings } = await study(500, skewed('cfdivae(recipe: paper)'));
    expect([Math.abs(value - 2) > 0.25, metrics.latents, warnings]).toEqual([
      true,
      3,
      expect.stringContaining('comes from the default'),
    ]);
  });

  test.for([0, 1])('a proxy that the treatment moves by %d more is named only if that is so', async (direct) => {
    const csv = csvOf(1000, (random) => {
      const t = random.bernoulli(0.5);
      const m = 1.5 * t + random.normal();
      const [a, b, c, y] = [1, -2, 1, 2].map((loading) => loading * m + 0.7 * random.normal());
      return { t, a, b, c: c + direct * t, y };
    });
    const text = `data "data.csv" latent m variable t, y, a, b, c  t -> m -> y, a, b, c  t <-> y
      estimate e: ate of t on y { using cfdivae(steps: 200, resamples: 0) }`;
    const { diagnostics } = await runOn(csv, text);
    expect(diagnostics.some(({ message }) => message.includes('the proxy c out of proportion'))).toBe(direct > 0);
  });

  test('a standard prior is warned of, since it shrinks the effect', { tags: 'long' }, async () => {
    const { value, warnings } = await study(1500, model(1, 'resamples: 0, prior: standard'));
    expect([value < 2.6, warnings]).toEqual([true, expect.stringContaining('A standard prior gives')]);
  });

  test('a proxy whose levels restate the treatment is named', async () => {
    const csv = csvOf(600, (random) => {
      const t = random.bernoulli(0.5);
      const m = t + random.normal();
      const [a, b, y] = [0, 1, 2].map(() => m + 0.5 * random.normal());
      return {
        t,
        a,
        b,
        y,
        role: m + random.normal() < 0.5 ? 'single' : ['wife', 'husband'][t],
        mood: m + random.normal() > 0 ? 'up' : 'down',
      };
    });
    const { diagnostics } = await runOn(
      csv,
      `data "data.csv" latent m variable t, y, a, b, role, mood  t -> m -> y, a, b, role, mood  t <-> y
      estimate e: ate of t on y { using cfdivae(steps: 100, resamples: 0, latents: 1) }`,
    );
    expect(diagnostics.flatMap(({ message }) => /The proxy (\w+) restates/.exec(message)?.[1] ?? [])).toEqual(['role']);
  });

  test('poor proxies get a warning', async () => {
    const { se, warnings } = await study(1500, model(2.5, 'resamples: 0, latents: 1'));
    expect([se, warnings]).toEqual([null, expect.stringContaining('The proxies show only')]);
  });
});

describe('deconflow', () => {
  const model = (gap, effect, question) => `latent h: category  variable x, y
    h := categorical(0.4, 0.6)  x := ${gap} * h + normal(0, 1)  y := ${effect} - ${2 * gap} * h + normal(0, 0.5)  estimate e: ${question}`;

  test('the linear flow has the slope and the error of a regression that knows the clusters', async () => {
    const { value, se, metrics, warnings } = await study(
      1500,
      model(6, '0.7 * x', 'ate of x on y { using deconflow(flow: linear) }'),
    );
    expect([Math.abs(value - 0.7) < 3 * se, metrics.components]).toEqual([true, 2]);
    expect(se / (0.5 / Math.sqrt(1500))).toBeCloseTo(1, 1);
    expect(warnings).not.toMatch(/not well apart|disagree/);
  });

  test('it adjusts for a discrete confounder that follows the category, and makes no clusters of its own', async () => {
    const text = `latent h: category  variable s, x, y  h := categorical(0.4, 0.6)  s := bernoulli(0.3 + 0.4 * h)
      x := 8 * h + s + normal(0, 1)  y := 0.5 * x - 6 * h + 1.5 * s + normal(0, 1)  estimate e: ate of x on y { using deconflow(flow: linear) }`;
    const { value, se } = await study(2000, text);
    expect([Math.abs(value - 0.5) < 3 * se, se < 0.04]).toEqual([true, true]);
  });

  test('it warns when clusters with slopes of their own are split', { tags: 'long' }, async () => {
    const text = `latent h: category  variable x, y  h := categorical(0.34, 0.33, 0.33)  x := 6 * h + normal(0, 1)
      y := (h + h * (h - 1) / 2) * (x - 6 * h) - 6 * h + normal(0, 0.5)  estimate e: ate of x on y { using deconflow(flow: linear, restarts: 1) }`;
    expect((await study(1500, text)).warnings).toContain('groups that stand apart');
  });

  test('it warns when the clusters overlap', async () => {
    expect(
      (await study(1500, model(0.5, '0.7 * x', 'ate of x on y { using deconflow(flow: linear) }'))).warnings,
    ).toContain('not well apart');
  });

  test('a far mode of the noise does not hide an overlap, nor pass for clusters of the cause', async () => {
    const noisy = (
      cause,
    ) => `latent h: category  variable x, y  h := categorical(1, 1, 1, 1, 1, 1)  x := ${cause} + normal(0, 1)
      y := 0.5 * x - ${cause} + 9 * bernoulli(0.3) + normal(0, 1)  estimate e: ate of x on y { using deconflow(flow: linear, restarts: 1, components: $) }`;
    expect((await study(2000, noisy('h').replace('$', 4))).warnings).toContain('left in doubt');
    expect((await study(2000, noisy('0.3 * h').replace('$', 2))).warnings).toContain('no clusters of the causes');
  });

  test("the paper's flow finds the slope by gradients, and says when it has stopped short", async () => {
    const fitted = (steps) =>
      study(
        1500,
        model(6, '0.7 * x', `ate of x on y { using deconflow(recipe: paper, components: 2, steps: ${steps}) }`),
      );
    const [done, early] = [await fitted(1500), await fitted(10)];
    expect([
      Math.abs(done.value - 0.7) < 0.05,
      done.warnings.includes('stopped short'),
      early.warnings.includes('stopped short'),
    ]).toEqual([true, false, true]);
  });

  test('the deep flow is chosen for a curve, and gives counterfactuals for stored and new rows', async () => {
    const text = model(2.5, 'x^2', 'counterfactual of x on y { at 1 using deconflow(restarts: 1) }');
    const result = await study(2000, text);
    expect([result.notes.join(), result.se]).toEqual([expect.stringContaining('The deep flow found 2 clusters'), null]);
    expect(result.metrics.counterfactualError).toBeLessThan(0.3);
    expect((await predictOwnRows(result, 20, text)).counterfactual).toEqual(
      storedColumn(result.run, 'counterfactuals.csv', 2)
        .slice(0, 20)
        .map((value) => expect.closeTo(value, 4)),
    );
  });

  test('several causes each get a slope and a curve, and new rows a prediction', async () => {
    const text = `latent h: category  variable a, b, y  h := categorical(0.5, 0.5)  a := 6 * h + normal(0, 1)  b := 0.5 * (a - 6 * h) - 4 * h + normal(0, 1)
      y := 1 + 2 * b + 5 * (h - 0.5) + normal(0, 0.5) - a  estimate e: curve of a, b on y { at 0 using deconflow(flow: linear) }`;
    const result = await study(1500, text);
    const known = (
      await simulate('model.scm', { text: text.replace('latent', 'variable').split('estimate')[0], rows: 1500 })
    ).rows;
    const design = new Matrix(1500, 4, Float64Array.from(known.flatMap(([h, a, b]) => [1, a, b, h])));
    const { coefficients } = new Glm(
      design,
      Float64Array.from(known, (row) => row[3]),
      'linear',
    );
    expect(result.coefficients.slice(1).map(({ value }) => value)).toEqual(
      [1, 2].map((j) => expect.closeTo(coefficients[j], 2)),
    );
    expect(
      result.curve.map(({ treatment, value, se, truth }) => [treatment, Math.abs(value - truth) < 3 * se]),
    ).toEqual([
      ['a', true],
      ['b', true],
    ]);
    const { prediction, table } = await predictOwnRows(result, 5, text);
    expect(prediction).toEqual(table.rows.map(([a, b]) => expect.closeTo(1 - a + 2 * b, 0)));
  });
});

describe('dcm and bdcm', () => {
  const quick = '(steps: 1200, units: 32, layers: 2, members: 2, samples: 2000)';
  const distance = ({ shares, truth }) =>
    shares.reduce((total, share, i) => total + Math.abs(share - truth.shares[i]), 0) / 2;

  test('bdcm draws a two-peaked outcome past a hidden cause', async () => {
    const {
      distribution,
      observed,
      run: folder,
    } = await study(
      2000,
      `latent u  variable x, t, y  u := normal(0, 1)  x := u + normal(0, 0.2)  t := x + normal(0, 1)
      y := t - u + 8 * bernoulli(0.4) + normal(0, 0.5)  estimate e: distribution of t on y { at -1, 1 using bdcm${quick} }`,
    );
    // The normal distribution with the true mean and spread is 0.45 away.
    expect(distribution.map((own) => distance(own) < 0.12)).toEqual([true, true]);
    expect(distance({ ...observed, truth: distribution[0].truth })).toBeGreaterThan(0.25);
    expect(storedColumn(folder, 'samples.csv', 1).length).toBe(4000);
  });

  test("the paper's recipe draws the outcome once it is trained, and until then is warned of", async () => {
    const fitted = (options) =>
      study(
        600,
        `latent u  variable x, t, y  u := normal(0, 1)  x := u + normal(0, 0.2)  t := x + normal(0, 1)
      y := t - u + normal(0, 0.5)  estimate e: distribution of t on y { at 1 using bdcm(recipe: paper, units: 64, ${options}) }`,
      );
    const [done, early] = [await fitted('samples: 100'), await fitted('steps: 20')];
    const [{ mean, sd }] = done.distribution;
    expect([Math.abs(mean - 1) < 0.15, Math.abs(sd - Math.hypot(1, 0.5)) < 0.15]).toEqual([true, true]);
    expect([done, early].map(({ warnings }) => warnings.includes('does not fit'))).toEqual([false, true]);
  });

  test('dcm follows discrete nodes and counts', async () => {
    const { value, truth, se } = await study(
      3000,
      `variable x, t, m, y  x := normal(0, 1)  t := if bernoulli(sigmoid(x)) then "new" else "old"
      m := if bernoulli(0.2 + 0.6 * (t == "new")) then "a" else if bernoulli(0.5) then "b" else "c"
      y := poisson(20 + 10 * (m == "a") + 3 * tanh(x))  estimate e: ate of t on y { compare "new" vs "old" using dcm${quick} }`,
    );
    expect([Math.abs(value - truth) < 0.5, se]).toEqual([true, null]);
  });

  test("counterfactuals keep each row's noise through a mediator, in stored and new rows", async () => {
    const text = `variable t, m, y  t := bernoulli(0.5)  m := (1 + t) * gamma(3, 1)  y := 2 * m + normal(0, 2)
      estimate e: counterfactual of t on y { using dcm${quick} }`;
    const result = await study(1500, text);
    // Adding the average effect to each row would be out by 2.4.
    expect(result.metrics.counterfactualError).toBeLessThan(0.9);
    const { table, ...columns } = await predictOwnRows(result, 10, text);
    expect(table.rows.map(([t], row) => columns[`counterfactual_${t}`][row])).toEqual(
      table.rows.map(([, , y]) => expect.closeTo(y, 6)),
    );
    expect(columns.counterfactual_1).toEqual(
      storedColumn(result.run, 'counterfactuals.csv', 3)
        .slice(0, 10)
        .map((value) => expect.closeTo(value, 3)),
    );
  });

  test('a counterfactual of a discrete outcome is refused, and a value beyond the data is flagged', async () => {
    const { results, diagnostics } = await study(
      200,
      'variable t, y  t := normal(0, 1)  y := bernoulli(sigmoid(t))  estimate e: counterfactual of t on y { at 9 }',
    );
    expect([results, diagnostics.map(({ code }) => code).sort()]).toEqual([
      [],
      ['model-assumption', 'not-identified', 'positivity-dose'],
    ]);
  });
});

test('a distribution with a heap is warned of', async () => {
  const text = `variable t, y  t := bernoulli(0.5)  y := if bernoulli(0.5) then 0 else exp(normal(t, 1))
    estimate e: distribution of t on y { using dcm(steps: 50, members: 1, samples: 100) }`;
  expect((await study(300, text)).warnings).toContain('share one value of y');
});
