import { expect, test } from 'vitest';
import { predict, rehearse, run } from '../../../src/index.js';
import { headlineOf } from '../../../src/presentation/answer-wording.js';
import { treatedBy } from '../../../src/questions/policies/rules.js';
import { bestRules } from '../../../src/questions/policies/search.js';
import { conditionOf } from '../../../src/questions/policies/wording.js';
import { Random } from '../../../src/stats/random.js';
import { sigmoid } from '../../../src/stats/sigmoid.js';
import { indicesWhere, mean, sumOver, tabulate } from '../../../src/stats/vector.js';
import { csvOf, folderWith, isNear, modelOf, repeated, runOn } from '../../support/tables.js';

const tableOf = (rows, effectOf, seed) =>
  csvOf(
    rows,
    (random) => {
      const own = { age: 20 + random.integer(40), site: 'abc'[random.integer(3)], x: random.normal() };
      const t = random.bernoulli(sigmoid(0.6 * own.x));
      return { ...own, t, y: own.x + t * effectOf(own) + random.normal() };
    },
    seed,
  );
const policy = (clauses = '') =>
  modelOf(['age', 'site', 'x'], { estimand: 'policy', clauses: `by age, site using aipw ${clauses}` });

test('the search finds the best rule of brute force, and its condition treats the same rows', () => {
  for (let seed = 0; seed < 5; seed++) {
    const random = new Random(seed, 'rules');
    const variables = ['a', 'b'].map((label) => ({ label, values: tabulate(300, () => random.integer(5)) }));
    const rewards = tabulate(300, () => random.normal());
    const sides = variables.flatMap(({ values }) =>
      [0, 1, 2, 3].flatMap((cut) => [(row) => values[row] <= cut, (row) => values[row] > cut]),
    );
    const totalOf = (holds) => sumOver(300, (row) => (holds(row) ? rewards[row] : 0));
    const hasRows = (...leaves) => leaves.every((holds) => indicesWhere(300, holds).length >= 10);
    const pairs = sides.flatMap((first) =>
      sides
        .filter((second) => hasRows(...[true, false].map((side) => (row) => first(row) && second(row) === side)))
        .map(
          (second) =>
            totalOf((row) => first(row) && second(row)) +
            Math.max(
              totalOf((row) => !first(row)),
              0,
            ),
        ),
    );
    const rules = bestRules(variables, rewards, indicesWhere(300));
    expect(rules.map((rule) => totalOf(treatedBy(rule, variables)))).toEqual(
      [sides.map(totalOf), pairs].map((all) => expect.closeTo(Math.max(...all), 9)),
    );
    const holds = (row) =>
      conditionOf(rules[1])
        .split(' or ')
        .some((part) =>
          part.split(' and ').every((one) => {
            const [name, sign, cut] = one.split(' ');
            return variables['ab'.indexOf(name)].values[row] <= Number(cut) === (sign === '<=');
          }),
        );
    expect(indicesWhere(300, holds)).toEqual(indicesWhere(300, treatedBy(rules[1], variables)));
  }
});

test('it finds whom the treatment helps by more than its cost, and predict follows the rule', async () => {
  const file = folderWith({
    'data.csv': tableOf(3000, ({ age, site }) => (age < 40 && site !== 'c' ? 3 : 0)),
    'new.csv': 'age,site\n25,a\n25,c\n55,b\n,a\n',
  });
  const [result] = (await run(file('m.scm'), { text: policy('cost 1.5') })).results;
  expect(result.policy).toMatchObject({ found: true, single: 'control', share: expect.closeTo(1 / 3, 1) });
  expect(result.policy.condition.split(' and ').sort()).toEqual(['age <= 39', 'site != "c"']);
  expect(isNear(result, 1.5 / 3, 0.04)).toBe(true);
  expect(headlineOf([result])).toMatch(
    /at a cost of 1\.5 .* set t to 1 where .*, and to 0 elsewhere\. .* The effect varies with/,
  );
  expect((await predict(result.run, { data: file('new.csv') })).columns).toEqual({ treat: [true, false, false, null] });
});

test('prefer lower turns the rule round', async () => {
  const [{ policy: own }] = (
    await runOn(
      tableOf(1500, ({ age }) => (age < 40 ? 2 : -2)),
      policy('prefer lower'),
    )
  ).results;
  expect(own.condition).toBe('age > 39');
});

test.for([0, 0.1, 1])('under a constant effect of %d it finds no rule', { tags: 'long' }, async (effect) => {
  const [all] = await repeated(100, (seed) => tableOf(400, () => effect, seed), policy());
  expect(mean(all.map((own) => Number(own.policy.found)))).toBeLessThan(0.03);
  expect(mean(all.map(({ value }) => value))).toBeLessThan(0.005);
});

test('a constant effect gives one treatment for all, whatever a rule gains on its own rows', async () => {
  const [{ policy: own, interval }] = (
    await runOn(
      tableOf(800, () => 0),
      policy(),
    )
  ).results;
  expect([own.found, Object.keys(own.rule), own.candidates[1].gainInSample > 0.05, interval[0] < 0]).toEqual([
    false,
    ['treat'],
    true,
    true,
  ]);
});

test.for([
  [policy().replace('by age, site', ''), 'needs the variables that its rule may read'],
  [policy('check placebo'), 'takes no check'],
  [policy('scale ratio'), 'compares the means of two arms'],
  [policy().replace('aipw', 'aipw(trim: 0.2)'), 'none can be trimmed'],
  [policy().replace('aipw', 'ipw'), 'does not estimate policy'],
  [modelOf(['x'], { clauses: 'cost 2' }), 'Ask for policy'],
])('what it cannot do is refused by name: %#', async ([text, words]) => {
  const { results, diagnostics } = await runOn(
    tableOf(200, () => 1),
    text,
  );
  expect([results, diagnostics.map(({ message }) => message).join()]).toEqual([[], expect.stringContaining(words)]);
});

test('a rehearsal is refused', async () => {
  const { diagnostics } = await rehearse(folderWith({ 'data.csv': tableOf(200, () => 1) })('m.scm'), {
    text: policy(),
  });
  expect(diagnostics.at(-1).message).toContain('each data set would give another rule');
});

test('by projects the effect on several variables, and still sees one that no line shows', async () => {
  const answer = async (effectOf, by) =>
    (await runOn(tableOf(3000, effectOf), modelOf(['age', 'site', 'x'], { clauses: `by ${by} using ipw` }))).results[0];
  const { heterogeneity } = await answer(({ age, site }) => 0.05 * age + Number(site === 'b'), 'age, site');
  expect(heterogeneity.projection.map(({ name }) => name)).toEqual(['age', 'site = "b"', 'site = "c"']);
  expect(heterogeneity.projection.map((own, j) => isNear(own, [0.05, 1, 0][j], 0.12))).toEqual([true, true, true]);
  expect(headlineOf([await answer(({ age }) => Math.abs(age - 39.5) / 8, 'age')])).toContain('though not along a line');
});
