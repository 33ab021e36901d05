import { describe, expect, test } from 'vitest';
import { codesOf, findingsOn, fixed, modelOf, runOn } from '../support/tables.js';

const clean = 'g,t,y\na,0,1\na,0,3\na,1,4\na,1,6\nb,0,0\nb,0,2\nb,1,5\nb,1,7\n';
const model = (settings = {}, covariates = ['g']) =>
  modelOf(covariates, { ...settings, clauses: `using ipw ${settings.clauses ?? ''}` });
const withTreatment = (control, treated) =>
  clean.replace(/(?<=^.),0,/gm, `,${control},`).replace(/(?<=^.),1,/gm, `,${treated},`);
const resultOf = async (csv, text = model()) => (await runOn(csv, text)).results[0];

describe('gives the same effect', () => {
  test.for([
    ['as it is', clean],
    ['with a byte-order mark and CRLF', `\uFEFF${clean.replaceAll('\n', '\r\n')}`],
    ['in UTF-16', Buffer.from(`\uFEFF${clean}`, 'utf16le')],
    ['with semicolons', clean.replaceAll(',', ';')],
    ['with tabs', clean.replaceAll(',', '\t')],
    ['with commas, quotes and line breaks inside quotes', clean.replace(/^a/gm, '"a, ""b""\nc"')],
    ['with spaces and blank lines', `\n${clean.replaceAll(',', ' , ')}\n\n`],
    ['with yes and no', withTreatment('No', 'YES')],
    ['with TRUE and FALSE', withTreatment('FALSE', 'TRUE')],
  ])('%s', async ([, csv]) =>
    expect(await resultOf(csv)).toMatchObject({ value: expect.closeTo(4, 8), rows: 8, dropped: 0 }),
  );
});

describe('names the cause and the place', () => {
  test.for([
    ['a word among numbers', clean.replace('a,1,4', 'a,1,four'), 'bad-value', '"four" in row 3 (line 4) of data.csv'],
    ['infinity', clean.replace('a,1,4', 'a,1,1e999'), 'bad-value', '"1e999" in row 3'],
    [
      'a short row',
      clean.replace('a,1,4', 'a,1'),
      'data-unreadable',
      'Line 4 of data.csv has 2 cells, but the header has 3',
    ],
    ['an open quote', clean.replace('a,1,4', '"a,1,4'), 'data-unreadable', 'Line 4 of data.csv has a quote'],
    ['a repeated header', clean.replace(/(.*),(.*)\n/g, '$1,$2,$2\n'), 'data-unreadable', 'Columns 3 and 4'],
    ['no rows', 'g,t,y\n', 'data-unreadable', 'at least one row'],
    ['a column with another name', clean.replace('g,', 'g_,'), 'unknown-column', 'Did you mean "g_"?'],
    ['one arm', withTreatment(1, 1), 'positivity-separation', 't is 1 in every row'],
    ['a constant outcome', clean.replace(/,\d$/gm, ',5'), 'bad-value', 'y has one value'],
    ['an outcome of words', clean.replace(/,(\d)$/gm, ',v$1'), 'type-mismatch', 'cannot be averaged'],
  ])('%s', async ([, csv, code, words]) => {
    const { diagnostics, results } = await runOn(csv, model());
    expect(diagnostics).toMatchObject([{ code, message: expect.stringContaining(words) }]);
    expect(results).toEqual([]);
  });

  test.for([
    ['g: binary', clean.replace('b,1,7', 'c,1,7'), '"c" in row 8'],
    ['g: real', clean, '"a" in row 1'],
    ['g: count', clean.replace(/^a/gm, '1').replace(/^b/gm, '-1'), '"-1" in row 5'],
  ])('a cell that is not %s', async ([declaration, csv, words]) => {
    expect(await findingsOn(csv, model({}, [declaration]))).toMatchObject([
      { code: 'bad-value', message: expect.stringContaining(words) },
    ]);
  });
});

test('missing cells are counted by column, until dropping is stated', async () => {
  const csv = `${clean}a,1,\nNA,0,\nb,,3\n`;
  const findings = await findingsOn(csv, model());
  expect(findings).toMatchObject([
    { code: 'missing-values', message: expect.stringMatching(/3 of 11 rows.*1 in t, 2 in y and 1 in g/) },
  ]);
  const { diagnostics, results } = await runOn(csv, fixed(model(), findings[0].fixes[0]));
  expect(diagnostics).toEqual([]);
  expect(results[0]).toMatchObject({ value: expect.closeTo(4, 8), rows: 8, dropped: 3 });
});

describe('compare', () => {
  test.for([
    ['old', 'new'],
    [1, 2],
  ])('is needed for %s and %s, and its fixes give both directions', async ([control, treated]) => {
    const csv = clean.replace(/(?<=^.,)[01]/gm, (t) => (t === '1' ? treated : control));
    const [finding] = await findingsOn(csv, model());
    expect(finding.code).toBe('bad-value');
    for (const fix of finding.fixes) {
      const { value, contrast } = await resultOf(csv, fixed(model(), fix));
      expect(value).toBeCloseTo(contrast.treated === treated ? 4 : -4, 8);
    }
    expect(finding.fixes).toHaveLength(2);
  });

  test('averages the ate over rows at other levels too, and leaves them out of the att', async () => {
    const [all, treated] = await Promise.all(
      ['ate', 'att'].map((estimand) => resultOf(`${clean}a,2,50\n`, model({ estimand, clauses: 'compare 1 vs 0' }))),
    );
    expect(all).toMatchObject({ value: expect.closeTo((5 * 3 + 4 * 5) / 9, 8), rows: 9, excluded: 0 });
    expect(treated).toMatchObject({ value: expect.closeTo(4, 8), rows: 8, excluded: 1 });
  });

  test('refuses a level that is not there', async () => {
    const findings = await findingsOn(clean, model({ clauses: 'compare 2 vs 0' }));
    expect(findings).toMatchObject([
      { code: 'bad-value', message: 't is never 2 in the data. Its levels are 0 and 1.' },
    ]);
  });
});

describe('where', () => {
  test.for([
    ['g == "a"', 3],
    ['g != "a"', 5],
    ['not ("b" == g)', 3],
  ])('%s', async ([condition, value]) => {
    expect(await resultOf(clean, model({ clauses: `where ${condition}` }))).toMatchObject({
      value: expect.closeTo(value, 8),
      rows: 4,
      excluded: 4,
      dropped: 0,
    });
  });

  test.for(['g', 'g == true', 'g == "Yes"', 'g == 1', 'g > 0'])('%s picks the rows that say yes', async (condition) => {
    const csv = clean.replace(/^a/gm, 'yes').replace(/^b/gm, 'no');
    expect((await resultOf(csv, model({ clauses: `where ${condition}` }))).value).toBeCloseTo(3, 8);
  });

  test.for([
    ['g != "aa"', 'bad-value'],
    ['g > 1', 'type-mismatch'],
    ['g == "a" and g == "b"', 'positivity-separation'],
  ])('%s is a %s', async ([condition, code]) => {
    expect(codesOf(await findingsOn(clean, model({ clauses: `where ${condition}` })))).toEqual([code]);
  });

  test('counts a row that it cannot judge as dropped, not as excluded', async () => {
    expect(await resultOf(`${clean},1,9\n`, model({ clauses: 'where g != "b"' }))).toMatchObject({
      rows: 4,
      excluded: 4,
      dropped: 1,
    });
  });
});

describe('from', () => {
  const wide = clean.replace('g,', 'x_1,x_2,').replace(/^([ab]),/gm, '$1,7,');

  test.for(['from "x_1".."x_2"', 'from "x_*"', 'from "*_1"'])('%s', async (binding) => {
    expect((await resultOf(wide, model({}, [`g ${binding}`]))).balance.map(({ name }) => name)).toEqual(['x_1 = "b"']);
  });

  test.for([
    ['from "x_2".."x_1"', 'unknown-column'],
    ['from "z*"', 'unknown-column'],
    ['from "x_1".."t"', 'bad-control'],
    ['from "y"', 'bad-control'],
  ])('%s is a %s', async ([binding, code]) =>
    expect(codesOf(await findingsOn(wide, model({}, [`g ${binding}`])))).toEqual([code]),
  );
});
