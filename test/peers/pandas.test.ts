// Files written by Debian's python3-pandas and python3-openpyxl.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { run } from '../../src/index.js';
import { folderWith, modelOf } from '../support/tables.js';

function written() {
  const path = folderWith();
  execFileSync(process.env.PYTHON ?? '/usr/bin/python3', ['test/peers/write-files.py', path()]);
  return path;
}

test('each Stata release, in both byte orders, and a workbook give the result of the CSV', async () => {
  const path = written();
  const text = modelOf(['x from "age".."day"'], { clauses: 'compare "drug" vs "placebo" using regression' });
  const resultOf = async (name) => (await run('m.scm', { text, data: path(name), out: false })).results[0];
  const clean = await resultOf('clean.csv');
  expect(clean).toMatchObject({ rows: 77, dropped: 3 });
  for (const name of [
    'pandas.xlsx',
    ...[114, 117, 118, 119].flatMap((release) => [`${release}-little.dta`, `${release}-big.dta`]),
  ]) {
    expect(await resultOf(name), name).toMatchObject({
      rows: 77,
      value: expect.closeTo(clean.value, 10),
      se: expect.closeTo(clean.se, 10),
    });
  }
  writeFileSync(path('cut.dta'), readFileSync(path('118-big.dta')).subarray(0, 5000));
  expect((await run('m.scm', { text, data: path('cut.dta'), out: false })).diagnostics).toMatchObject([
    { code: 'data-unreadable' },
  ]);
});

test('labelled 0 and 1 need no compare, and a labelled code among numbers is pointed out', async () => {
  const data = written()('refused.dta');
  const { results, diagnostics } = await run('m.scm', {
    text: `${modelOf([], { options: ' (missing: drop)' })} variable code t -> code`,
    data,
    out: false,
  });
  expect(results[0].contrast).toEqual({ treated: 'ever', control: 'never' });
  expect(diagnostics).toMatchObject([{ code: 'suspect-column', message: expect.stringContaining('99 is "refused"') }]);
});
