// The front door, instruments and general formulas, against closed forms and known effects.
import Papa from 'papaparse';
import { describe, expect, test } from 'vitest';
import { analyse } from '../../language/analyse.js';
import { Glm } from '../../src/stats/glm.js';
import { Matrix } from '../../src/stats/matrix.js';
import { Random } from '../../src/stats/random.js';
import { sigmoid } from '../../src/stats/sigmoid.js';
import { mean, sum, variance } from '../../src/stats/vector.js';
import { confoundedGraph, discreteModel } from '../support/discrete-models.js';
import { textOf } from '../support/graphs.js';
import { codesOf, findingsOn, runOn } from '../support/tables.js';

function rowsOf(count, draw, seed = 1) {
  const random = new Random(seed, 'hidden');
  return Array.from({ length: count }, () => draw(random));
}
const answer = async (rows, text) => (await runOn(Papa.unparse(rows), text)).results[0];
const findings = (rows, text) => findingsOn(Papa.unparse(rows), text);
const regress = (rows, y, ...names) =>
  new Glm(
    new Matrix(
      rows.length,
      names.length + 1,
      Float64Array.from(rows.flatMap((row) => [1, ...names.map((name) => row[name])])),
    ),
    Float64Array.from(rows, (row) => row[y]),
    'linear',
  );

/** Over repeated samples: the mean is the truth, and the reported error is the spread. */
async function expectHonest(truth, repeats, fit) {
  const results = [];
  for (let seed = 1; seed <= repeats; seed++) results.push(await fit(seed));
  const values = results.map(({ value }) => value);
  const spread = Math.sqrt(variance(values));
  expect(Math.abs(mean(values) - truth)).toBeLessThan((3 * spread) / Math.sqrt(repeats));
  expect(Math.abs(Math.log(mean(results.map(({ se }) => se)) / spread))).toBeLessThan(2.5 / Math.sqrt(2 * repeats));
}

describe('frontdoor', () => {
  const door = (clauses = '', { estimand = 'ate', mediators = 'm' } = {}) =>
    `data "data.csv" variable w, t, ${mediators}, y  t <-> y  w -> t, ${mediators}, y  t -> ${mediators} -> y  estimate e: ${estimand} of t on y { ${clauses} }`;
  const drawWith = (mediator, outcome) => (random) => {
    const [u, w] = [random.normal(), random.normal()];
    const t = random.bernoulli(sigmoid(1.5 * u + w));
    const m = mediator(t, w, random);
    return { w, t, m, y: outcome(m, u, w, random) };
  };
  const shifted = (t, w, random) => t + 0.5 * w + random.normal();
  const straight = drawWith(shifted, (m, u, w, random) => 2 * m + 3 * u + w + random.normal());

  test('on discrete data it is Eq. 3', async () => {
    const rows = rowsOf(1500, (random) => {
      const [u, w] = [random.bernoulli(0.5), random.integer(3)];
      const t = random.bernoulli(0.2 + 0.4 * u + 0.1 * w);
      const m = random.bernoulli(0.2 + 0.5 * t + 0.1 * w) ? 'high' : ['low', 'none'][random.integer(2)];
      return { w, t, m, y: (m === 'high') * (1 + u) + w + random.normal() };
    });
    const where = (values) =>
      rows.filter((row) => Object.entries(values).every(([name, value]) => row[name] === value));
    const share = (of, given) => where({ ...of, ...given }).length / where(given).length;
    const under = (t) =>
      sum(
        [0, 1, 2].flatMap((w) =>
          ['high', 'low', 'none'].flatMap((m) =>
            [0, 1].map(
              (other) =>
                mean(where({ t: other, m, w }).map(({ y }) => y)) *
                share({ t: other }, { w }) *
                share({ m }, { t, w }) *
                share({ w }, {}),
            ),
          ),
        ),
      );
    expect(await answer(rows, door())).toMatchObject({
      value: expect.closeTo(under(1) - under(0), 10),
      chosen: 'frontdoor',
      through: ['m'],
    });
  });

  test('it counts for the att too, where covariates interact', { tags: 'long' }, async () => {
    const draw = (random) => {
      const [u, w] = [random.bernoulli(0.5), random.integer(4)];
      const t = random.bernoulli(0.2 + 0.6 * u);
      const sign = w % 3 === 0 ? 1 : -1;
      const m = random.bernoulli(0.5 + sign * (0.6 * t - 0.3));
      return { w, t, m, y: sign * m * (1 + 2 * u) + random.normal() };
    };
    await expectHonest(0.6 * 2.6, 40, (seed) => answer(rowsOf(1500, draw, seed), door('', { estimand: 'att' })));
  });

  test('its errors are honest for a dose and a binary outcome', { tags: 'long' }, async () => {
    const chance = (random, t) => sigmoid(2 * (t + random.normal()) + random.normal());
    const truth = mean([1, -1].map((t) => 2 * t * mean(rowsOf(400_000, (random) => chance(random, t)))));
    const draw = (random) => {
      const u = random.normal();
      const t = u + random.normal();
      const m = t + random.normal();
      return { w: random.normal(), t, m, y: random.bernoulli(sigmoid(2 * m + u)) };
    };
    await expectHonest(truth, 30, (seed) => answer(rowsOf(1000, draw, seed), door('compare 1 vs -1')));
  });

  test('with straight terms it is the product of coefficients, summed over mediators', async () => {
    const rows = rowsOf(300, (random) => ({ ...straight(random), n: random.normal() })).map((row) => ({
      ...row,
      n: row.n - row.t,
      y: row.y + row.n,
    }));
    const ofOutcome = regress(rows, 'y', 'm', 'n', 't', 'w').coefficients;
    const product = sum(['m', 'n'].map((name, j) => regress(rows, name, 't', 'w').coefficients[1] * ofOutcome[j + 1]));
    expect((await answer(rows, door('using frontdoor(model: linear)', { mediators: 'm, n' }))).value).toBeCloseTo(
      product,
      10,
    );
  });

  test("the paper's recipe is straight, and is doubted where the outcome bends", async () => {
    const paper = door('using frontdoor(recipe: paper)');
    const rows = rowsOf(300, straight);
    const product = regress(rows, 'm', 't', 'w').coefficients[1] * regress(rows, 'y', 'm', 't', 'w').coefficients[1];
    const { value, unreliable } = await answer(rows, paper);
    expect([value, unreliable]).toEqual([expect.closeTo(product, 10), undefined]);
    const bent = drawWith(
      (t, w, random) => 0.3 * t + (1 + t) * random.normal(),
      (m, u, w, random) => m * m + u + random.normal(),
    );
    expect(
      (await answer(rowsOf(3000, bent), door('using frontdoor(recipe: paper, model: auto)'))).unreliable,
    ).toBeUndefined();
    expect(String((await answer(rowsOf(3000, bent), paper)).unreliable)).toContain(
      'takes its regressions to be straight',
    );
  });

  test(
    'its errors are honest when the outcome bends in a mediator whose spread the treatment changes',
    { tags: 'long' },
    async () => {
      const draw = drawWith(
        (t, w, random) => t + (1 + 0.5 * t) * random.normal(),
        (m, u, w, random) => m * m + 2 * u + w + random.normal(),
      );
      await expectHonest(1 + 1.5 ** 2 - 1, 50, (seed) => answer(rowsOf(600, draw, seed), door()));
    },
  );

  test('it gives the att where the effect varies with the hidden cause', async () => {
    const rows = rowsOf(6000, (random) => {
      const u = random.bernoulli(0.5);
      const t = random.bernoulli(0.2 + 0.6 * u);
      const m = t + random.normal();
      return { w: random.normal(), t, m, y: m * (1 + 2 * u) + random.normal() };
    });
    for (const [estimand, truth] of [
      ['att', 2.6],
      ['atc', 1.4],
    ]) {
      const { value, se } = await answer(rows, door('', { estimand }));
      expect([Math.abs(value - truth) < 3 * se, se < 0.1]).toEqual([true, true]);
    }
  });

  test.for([
    ['positivity-separation', (t, w) => 2 * t + w],
    ['positivity-overlap', (t, w, random) => 10 * t + random.normal()],
    ['positivity-overlap', (t, w, random) => t * Math.exp(random.normal())],
    ['positivity-empty-cell', (t, w, random) => t * random.bernoulli(0.6)],
  ])('a mediator that follows the treatment too closely gets %s', async ([code, mediator]) => {
    const rows = rowsOf(
      300,
      drawWith(mediator, (m, u) => m + u),
    );
    expect(await findings(rows, door())).toContainEqual(
      expect.objectContaining({ code, message: expect.stringMatching(/\bm\b/) }),
    );
  });
});

describe('iv', () => {
  const model = (clauses = '', names = 'z') =>
    `data "data.csv" variable w, t, y, ${names}  t <-> y  w -> t, y, z  ${names} -> t -> y  estimate e: ate of t on y { instrument ${names} accept model-assumption "Known" ${clauses} }`;
  const drawWith = (strength) => (random) => {
    const [u, w] = [random.normal(), random.normal()];
    const z = w + random.normal();
    const t = strength * z + w + u + random.normal();
    return { w, z, t, y: 2 * t - 3 * u + w + (1 + Math.abs(z)) * random.normal() };
  };
  const residualsOf = (rows, name, ...others) =>
    regress(rows, name, ...others).fitted.map((fitted, row) => rows[row][name] - fitted);
  const total = (a, b, power = 1) => sum(a.map((value, row) => (value * b[row]) ** power));

  test('its value, HC0 error, F and Anderson–Rubin ends are their closed forms', async () => {
    const rows = rowsOf(400, drawWith(0.5));
    const [z, t, y] = ['z', 't', 'y'].map((name) => residualsOf(rows, name, 'w'));
    const slope = total(z, y) / total(z, t);
    const left = residualsOf(rows, 't', 'w', 'z');
    const result = await answer(rows, model());
    expect(result.value).toBeCloseTo(slope, 9);
    expect(result.se).toBeCloseTo(
      Math.sqrt(
        total(
          z,
          y.map((own, row) => own - slope * t[row]),
          2,
        ),
      ) / Math.abs(total(z, t)),
      9,
    );
    expect(result.metrics.firstStageF).toBeCloseTo((total(t, t) / total(left, left) - 1) * 397, 7);
    for (const end of result.andersonRubin[0]) {
      const moved = rows.map((row) => ({ ...row, y: row.y - end * row.t }));
      expect(total(z, residualsOf(moved, 'y', 'w')) ** 2 / total(z, residualsOf(moved, 'y', 'w'), 2)).toBeCloseTo(
        1.959964 ** 2,
        5,
      );
    }
    expect((await answer(rows, model('compare 1 vs 4'))).andersonRubin[0]).toEqual(
      result.andersonRubin[0].map((end) => expect.closeTo(-3 * end, 8)).reverse(),
    );
  });

  test('a weak instrument is flagged as one types, and its set still covers the truth', { tags: 'long' }, async () => {
    expect(codesOf(await findings(rowsOf(300, drawWith(0.03)), model()))).toEqual(['weak-instrument']);
    expect(await findings(rowsOf(300, drawWith(1)), model())).toEqual([]);
    const sets = [];
    for (let seed = 1; seed <= 40; seed++)
      sets.push((await answer(rowsOf(200, drawWith(0.03), seed), model())).andersonRubin);
    expect(
      sets.filter((set) => set.some(([low, high]) => (low ?? -Infinity) <= 2 && 2 <= (high ?? Infinity))).length,
    ).toBeGreaterThan(34);
    expect(sets.filter((set) => set.flat().includes(null)).length).toBeGreaterThan(30);
  });

  test('the set covers with an instrument of many thin levels', { tags: 'long' }, async () => {
    let covered = 0;
    for (let seed = 1; seed <= 15; seed++) {
      const rows = rowsOf(
        300,
        (random) => {
          const [judge, u] = [random.integer(30), random.normal()];
          const t = judge / 10 + u + random.normal();
          return { w: random.normal(), z: `j${judge}`, t, y: t + u + random.normal() };
        },
        seed,
      );
      const { andersonRubin } = await answer(rows, model());
      covered += andersonRubin.some(([low, high]) => (low ?? -Infinity) <= 1 && 1 <= (high ?? Infinity));
    }
    expect(covered).toBeGreaterThan(12);
  });

  test('a conditioning set that needs a curve is pointed out', async () => {
    const rows = rowsOf(2000, (random) => {
      const [u, w] = [random.normal(), random.normal()];
      const z = w * w + random.normal();
      const t = z + u + random.normal();
      return { w, z, t, y: t + 2 * w * w + u + random.normal() };
    });
    expect((await answer(rows, model())).notes.join()).toMatch(
      /with curves and products of them the effect is (0\.9|1\.0)/,
    );
    const { value, se, notes } = await answer(rows, model('adjust w, w^2'));
    expect([Math.abs(value - 1) < 3 * se, notes.join().includes('with curves')]).toEqual([true, false]);
  });

  test('instruments that disagree are pointed out', async () => {
    const rows = rowsOf(2000, (random) => {
      const [row, q] = [drawWith(1)(random), random.normal()];
      return { ...row, q, t: row.t + q, y: row.y + 5 * q };
    });
    const { andersonRubin, notes } = await answer(rows, model('', 'z, q'));
    expect([andersonRubin, notes.join()]).toEqual([[], expect.stringContaining('No single effect agrees')]);
  });

  test("it gives the compliers' effect and share, and never picks rows by their treatment", async () => {
    const rows = rowsOf(4000, (random) => {
      const [kind, z] = [random.integer(4), random.bernoulli(0.5)];
      const t = [0, 1, z, z][kind];
      return { w: random.bernoulli(0.5), z, t, y: kind + t * (kind > 1 ? 3 : -5) + random.normal() };
    });
    const { value, se, notes, subgroups } = await answer(rows, model('by w'));
    expect(Math.abs(value - 3)).toBeLessThan(3 * se);
    expect(notes.join()).toMatch(/compliers.*about (48|49|50|51|52)%/);
    expect(subgroups.map((group) => Math.abs(group.value - 3) < 3 * group.se)).toEqual([true, true]);
    const three = rows.map((row, i) => ({ ...row, t: i % 7 ? ['a', 'b'][row.t] : 'c' }));
    expect(codesOf(await findings(three, model('compare "b" vs "a"')))).toContain('estimator-mismatch');
    expect(codesOf(await findings(rows, model('where t < 5')))).toContain('estimator-mismatch');
  });
});

describe('plugin', () => {
  const napkin = {
    nodes: ['v0', 'v1', 'v2', 'v3'],
    edges: [
      ['v0', 'v1'],
      ['v1', 'v2'],
      ['v2', 'v3'],
    ],
    bidirected: [
      ['v0', 'v2'],
      ['v0', 'v3'],
    ],
    latent: [],
    treatment: 'v2',
    outcome: 'v3',
  };
  const textFor = (graph) => `data "data.csv" ${textOf(graph)}`;
  const truthOf = ({ treatment, outcome }, { effect }) =>
    sum(
      [1, 0].map(
        (value) =>
          (2 * value - 1) *
          effect({ outcome, treatments: [treatment], given: [] }, { [treatment]: value, [outcome]: 1 }),
      ),
    );

  test('its errors are honest on the napkin graph', { tags: 'long' }, async () => {
    const model = discreteModel(napkin, 3);
    await expectHonest(truthOf(napkin, model), 60, (seed) => answer(rowsOf(1500, model.draw, seed), textFor(napkin)));
  });

  test('it recovers the effect on random graphs that only a general formula identifies', async () => {
    const seeds = Array.from({ length: 600 }, (_, seed) => seed).filter(
      (seed) => analyse(textOf(confoundedGraph(seed))).questions[0].identification.strategy === 'general',
    );
    expect(seeds.length).toBeGreaterThan(7);
    for (const seed of seeds.slice(0, 8)) {
      const graph = confoundedGraph(seed);
      const model = discreteModel(graph, seed);
      const { value, se } = await answer(rowsOf(8000, model.draw), textFor(graph));
      expect(Math.abs(value - truthOf(graph, model))).toBeLessThan(3.5 * se + 1e-12);
    }
  });

  test('rows that it cannot impute are not dropped in silence', async () => {
    const rows = rowsOf(300, (random) => ({
      x: random.bernoulli(0.8) ? random.integer(2) : '',
      t: random.integer(2),
      y: random.normal(),
    }));
    const text =
      'data "data.csv" (missing: impute) variable x, t, y  x -> t, y  t -> y  estimate e: ate of t on y { using regression, plugin }';
    expect(await findings(rows, text)).toMatchObject([
      { code: 'missing-values', message: expect.stringContaining('in spite of') },
    ]);
  });

  test('it names an empty cell, and leaves continuous data alone', async () => {
    const rows = rowsOf(500, discreteModel(napkin, 3).draw);
    const { diagnostics } = await runOn(Papa.unparse(rows.filter(({ v0, v1 }) => v0 === v1)), textFor(napkin));
    expect(diagnostics.map(({ message }) => message).join()).toMatch(
      /needs rows with v\d = \d.* and v\d = \d, and there are none/,
    );
    const smooth = rows.map((row, i) => ({ ...row, v0: row.v0 + i / 1e4 }));
    expect(await findings(smooth, textFor(napkin))).toContainEqual(
      expect.objectContaining({ code: 'no-estimator', message: expect.stringContaining('continuous v0') }),
    );
  });
});
