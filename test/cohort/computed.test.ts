// Variables that are computed from columns, functions as terms, and labels.
import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { analyse } from '../../language/analyse.js';
import { format } from '../../language/editor/format.js';
import { predict, report, run } from '../../src/index.js';
import { Random } from '../../src/stats/random.js';
import { sigmoid } from '../../src/stats/sigmoid.js';
import { csvOf, findingsOn, folderWith, isNear, modelOf, runOn } from '../support/tables.js';

const random = new Random(1, 'computed');
const rows = Array.from({ length: 400 }, () => {
  const [age, income, before] = [20 + random.integer(60), Math.exp(random.normal()), 70 + 10 * random.normal()];
  const t = random.bernoulli(sigmoid(Math.log(income)));
  const after = before + Math.log(income) + t * (age < 50 ? 1 : 3) + random.normal();
  return { age, income, 'kg before': before, after, t, region: ['North', 'South', 'East'][random.integer(3)] };
});
const byHand = rows.map((row) => ({
  t: row.t,
  y: row.after - row['kg before'],
  wealth: Math.log(row.income),
  band: row.age < 35 ? 'young' : row.age < 50 ? 'middle' : 'old',
  north: Number(row.region === 'North'),
}));
const declarations = [
  'wealth from (log(income))',
  'band from (if age < 35 then "young" else if age < 50 then "middle" else "old")',
  'north from (region == "north")',
];
const computing = (clauses, estimand = 'ate', covariates = declarations) =>
  modelOf(covariates, { estimand, clauses, options: ' (missing: drop)' }).replace(
    'outcome y',
    'outcome y from (after - `kg before`)',
  );
const answer = async (table, text) => (await runOn(Papa.unparse(table), text)).results[0];

test('changes, logarithms, bands and recodes give what columns made by hand give', async () => {
  const [own, other] = [
    await answer(rows, computing('by band using ipw')),
    await answer(byHand, modelOf(['wealth', 'band', 'north'], { clauses: 'by band using ipw' })),
  ];
  const figuresOf = ({ value, se, subgroups }) => [
    value,
    se,
    ...subgroups.flatMap(({ level, value: effect }) => [level, effect]),
  ];
  expect(figuresOf(own)).toEqual(figuresOf(other));
  expect([analyse(computing('')).model.edges.length, format('variable a from (log(b) + 1) (unit: "g")\n')]).toEqual([
    7,
    [],
  ]);
});

test('a missing input gives a missing value, where it is needed', async () => {
  const gapped = rows.map((row, i) => ({
    ...row,
    age: i < 5 ? '' : i < 8 ? 999 : row.age,
    income: row.region === 'East' ? '' : row.income,
  }));
  const covariates = ['old from (age >= 50)', 'wealth from (if region == "East" then 0 else log(income))'];
  expect((await answer(gapped, `${computing('using ipw', 'ate', covariates)} variable age (na: 999)`)).dropped).toBe(8);
  expect(await findingsOn(Papa.unparse(gapped), computing('', 'ate', covariates))).toContainEqual(
    expect.objectContaining({ code: 'suspect-column', message: expect.stringContaining('"age" has 999') }),
  );
});

test.for([
  ['x from (after / 2)', 'outcome y from "after"', 'bad-control', 'which is the outcome'],
  ['x from (after + `kg before`)', undefined, 'bad-control', 'from which comes the outcome'],
  ['x from (t * age)', undefined, 'bad-control', 'which is the treatment'],
  ['x from (log(age - 20))', undefined, 'bad-value', 'x has no value in'],
  ['x from (agee)', undefined, 'unknown-column', 'Did you mean "age"?'],
  ['x from (region + 1)', undefined, 'type-mismatch', 'is text'],
  ['x from (region == "Nort")', undefined, 'bad-value', 'North'],
  ['x from (2)', undefined, 'type-mismatch', 'names no column'],
  ['x from (age + normal(0, 1))', undefined, 'type-mismatch', 'normal'],
])('%s is refused', async ([declaration, outcome, code, words]) => {
  const text = computing('', 'ate', [declaration]);
  const [first] = await findingsOn(Papa.unparse(rows), outcome ? text.replace(/outcome y.*/, outcome) : text);
  expect(first).toMatchObject({ code, message: expect.stringContaining(words) });
});

test("a change's baseline may be adjusted for", async () => {
  expect(
    await findingsOn(Papa.unparse(rows), computing('', 'ate', ['baseline from (`kg before` / 10)'])),
  ).not.toContainEqual(expect.objectContaining({ code: 'bad-control' }));
});

test('predict computes them for new rows, which may lack a level, and applies the terms', async () => {
  const fresh = rows
    .filter(({ region }) => region === 'South')
    .slice(0, 5)
    .map(({ age, income, region }) => ({ age, income, region }));
  const file = folderWith({ 'data.csv': Papa.unparse(rows), 'new.csv': Papa.unparse(fresh) });
  const text = computing('adjust spline(wealth), band, north, log(income) using regression', 'cate', [
    ...declarations,
    'income',
  ]);
  const [{ run: folder }] = (await run(file('m.scm'), { text })).results;
  const [own, all] = [
    await predict(folder, { data: file('new.csv') }),
    await predict(folder, { data: file('data.csv') }),
  ];
  expect(own.columns.effect).toEqual(
    all.columns.effect
      .filter((_, row) => rows[row].region === 'South')
      .slice(0, 5)
      .map((effect) => expect.closeTo(effect, 9)),
  );
  expect(own.columns.effect.map((effect, row) => Math.abs(effect - (fresh[row].age < 50 ? 1 : 3)) < 0.8)).not.toContain(
    false,
  );
});

test('log(x) as a term is that column alone', async () => {
  const table = rows.map(({ income }, i) => ({ ...byHand[i], income }));
  const [term, column] = [
    await answer(table, modelOf(['income'], { clauses: 'adjust log(income) using ipw' })),
    await answer(table, modelOf(['wealth'], { clauses: 'using ipw' })),
  ];
  expect([term.value, term.balance.map(({ name }) => name)]).toEqual([
    expect.closeTo(column.value, 9),
    ['log(income)'],
  ]);
  const [first] = await findingsOn(Papa.unparse(table), modelOf(['wealth'], { clauses: 'adjust log(wealth)' }));
  expect(first.message).toContain('log(wealth) has no value where wealth is -');
});

test('a spline removes confounding along a curve, with missing values too', async () => {
  const csv = csvOf(1500, (draws) => {
    const x = 4 * draws.uniform() - 2;
    const t = draws.bernoulli(sigmoid(Math.abs(x) - 1));
    return { x: draws.bernoulli(0.05) ? '' : x, t, y: t + 2 * Math.abs(x) + draws.normal() };
  });
  const valueBy = async (terms) =>
    (
      await runOn(
        csv,
        modelOf(['x'], { options: ' (missing: impute, imputations: 2)', clauses: `adjust ${terms} using regression` }),
      )
    ).results[0];
  const [straight, curved] = [await valueBy('x'), await valueBy('x, spline(x, 5)')];
  expect([straight.value > 1.4, isNear(curved, 1, 0.08), curved.balance.length]).toEqual([true, true, 4]);
});

test("labels and units replace names in a report's sentence, tables and axes, as text", async () => {
  const text = modelOf(['wealth (label: "Log <b>wealth", unit: "ln $")', 'north (label: "Northern")'], {
    clauses: 'by north using ipw',
  })
    .replace('treatment t', 'treatment t (label: "the diet")')
    .replace('outcome y', 'outcome y (label: "weight gain", unit: "kg")');
  const file = folderWith({ 'data.csv': Papa.unparse(byHand), 'm.scm': text });
  const { html } = await report(file('m.scm'), { jobs: 1 });
  for (const words of [
    'setting the diet to 1 instead of 0 raises weight gain by',
    'Effect on weight gain (kg)',
    'Log &lt;b&gt;wealth (ln $)',
    'Northern: 1',
    'groups of Northern',
  ])
    expect(html).toContain(words);
});
