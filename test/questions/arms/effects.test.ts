import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { predict, run } from '../../../src/index.js';
import { learnerNames } from '../../../src/stats/learners/names.js';
import { sigmoid } from '../../../src/stats/sigmoid.js';
import { mean } from '../../../src/stats/vector.js';
import { causeway } from '../../support/processes.js';
import { csvOf, folderWith, modelOf, runOn } from '../../support/tables.js';

const bonus = { north: 0, south: 2, west: -1 };
const draw = (random, row) => {
  const [age, site] = [50 + 10 * random.normal(), Object.keys(bonus)[row % 3]];
  const t = random.bernoulli(sigmoid((age - 50) / 20 + bonus[site] / 4));
  return { age, site, t, y: age / 10 + t * (age / 50 + bonus[site]) + 0.3 * random.normal() };
};
const csv = csvOf(1500, draw);

describe('by', () => {
  test('gives each level its own effect, from scores or from a fit of its own', async () => {
    const { results } = await runOn(
      csv,
      modelOf(['age', 'site'], { clauses: 'by site using aipw, regression, ipw, matching' }),
    );
    expect(results).toHaveLength(4);
    for (const { subgroups } of results) {
      expect(subgroups.map(({ by, level, rows }) => [by, level, rows])).toEqual(
        Object.keys(bonus).map((level) => ['site', level, 500]),
      );
      for (const { level, value, se } of subgroups)
        expect([Math.abs(value - 1 - bonus[level]) < 3 * se, se < 0.07]).toEqual([true, true]);
    }
  });

  test('equals where, for an estimator that fits each group', async () => {
    const [whole, part] = await Promise.all(
      ['by site', 'where site == "west"'].map((clause) =>
        runOn(csv, modelOf(['age', 'site'], { clauses: `${clause} using ipw` })),
      ),
    );
    expect(whole.results[0].subgroups[2]).toMatchObject({
      value: expect.closeTo(part.results[0].value, 7),
      se: expect.closeTo(part.results[0].se, 7),
    });
  });

  test('cuts a number at its quartiles, and adds it to the set', async () => {
    const text = modelOf(['site'], { clauses: 'adjust site by age using aipw' }).replace(
      't -> y',
      'variable age\nt, age -> y',
    );
    const [{ subgroups, adjust }] = (await runOn(csv, text)).results;
    expect([adjust, subgroups.map(({ rows }) => rows)]).toEqual([
      ['site', 'age'],
      [375, 375, 375, 375],
    ]);
    expect(subgroups[0].level).toMatch(/^[\d.]+ to 4[\d.]+$/);
  });

  test('names a group that lacks an arm, and gives it no number', async () => {
    const table = csvOf(300, (random, row) => ({ ...draw(random, row), ...(row < 4 && { site: 'east', t: 0 }) }));
    const [{ subgroups, notes }] = (await runOn(table, modelOf(['age', 'site'], { clauses: 'by site using aipw' })))
      .results;
    expect(subgroups).toHaveLength(3);
    expect(notes).toContain('No effect is given for site = "east". It has 0 treated rows and 4 control rows.');
  });
});

describe('predict', () => {
  async function stored({ table = csv, clauses = '', options = '', using = 'regression' } = {}) {
    const file = folderWith({ 'data.csv': table });
    const { results } = await run(file('model.scm'), {
      text: modelOf(['age', 'site'], { estimand: 'cate', clauses: `${clauses} using ${using}`, options }),
    });
    const on = (rows) => (writeFileSync(file('new.csv'), rows), { data: file('new.csv') });
    return { ...results[0], on };
  }
  const near = (value) => expect.closeTo(value, 0.7);

  test('works in a new process, on other columns, levels and orders, and leaves gaps empty', async () => {
    const { run: folder, on, effects } = await stored();
    expect(effects.against.name).toBe('site');
    const { stdout, stderr, status } = causeway(
      'predict',
      folder,
      '--data',
      on('id;Site;age\n1;WEST;50\n2;south;\n3;south;150\n').data,
    );
    const [header, ...lines] = stdout
      .trim()
      .split('\n')
      .map((line) => line.split(','));
    expect([status, header]).toEqual([0, ['row', 'effect']]);
    expect(lines.map(([row, effect]) => [row, effect && Number(effect)])).toEqual([
      ['1', near(0)],
      ['2', ''],
      ['3', expect.closeTo(5, 0)],
    ]);
    expect(stderr).toMatch(/no answer for 1 row with missing values: 1 in age[^]*"age" is outside the range/);
  });

  test('names a level that the run never saw, also one that where left out, and a missing column', async () => {
    const { run: folder, on } = await stored({ clauses: 'where site != "north"' });
    await expect(predict(folder, on('site,age\nsouth,50\nnorth,40'))).rejects.toThrow(
      /"north", first in row 2.*knows "south" and "west"/,
    );
    await expect(predict(folder, on('site,x\nsouth,1'))).rejects.toThrow('no column "age"');
    expect((await predict(folder, on('site,age\nwest,50'))).warnings).toEqual([
      expect.stringContaining('fitted where site != "north"'),
    ]);
  });

  test.for(learnerNames)('gives from a stored %s the effects of the run', async (learner) => {
    const table = csvOf(200, draw);
    const { run: folder, on, value } = await stored({ table, using: `regression(learner: ${learner})` });
    expect(mean((await predict(folder, on(table))).columns.effect)).toBeCloseTo(value, 10);
  });

  test('averages the models of all imputations', async () => {
    const table = csvOf(1500, (random, row) => ({ ...draw(random, row), ...(row % 10 === 0 && { age: '' }) }));
    const { run: folder, on, rows } = await stored({ table, options: '(missing: impute, imputations: 3)' });
    expect([rows, (await predict(folder, on('site,age\nsouth,50'))).columns.effect]).toEqual([1500, [near(3)]]);
  });

  test('refuses a damaged run, a later format and a folder that is no run', async () => {
    const { run: folder, on } = await stored();
    const rows = on('site,age\nsouth,50');
    const change = (name, edit) => writeFileSync(`${folder}/${name}`, edit(readFileSync(`${folder}/${name}`, 'utf8')));
    change('fitted.json', (text) => text.replace('"shift":', '"shift":1,"x":'));
    await expect(predict(folder, rows)).rejects.toThrow('fitted.json has changed');
    change('run.json', (text) => text.replace('"format": 1', '"format": 99'));
    await expect(predict(folder, rows)).rejects.toThrow('needs a later release');
    change('run.json', (text) => text.slice(0, 50));
    await expect(predict(folder, rows)).rejects.toThrow('not JSON');
    expect(causeway('predict', `${folder}/..`, '--data', rows.data).status).toBe(2);
  });
});
