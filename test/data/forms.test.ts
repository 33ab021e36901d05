// One small study, saved in many ways. Each must give the clean file's result, to the last digit.
import fc from 'fast-check';
import { parquetWriteBuffer } from 'hyparquet-writer';
import iconv from 'iconv-lite';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import writeExcel from 'write-excel-file/node';
import { openTables } from '../../src/data/file-table.js';
import { check, init } from '../../src/index.js';
import { Random } from '../../src/stats/random.js';
import { findingsOn, folderWith, modelOf, runOn } from '../support/tables.js';

const random = new Random(1, 'forms');
const rows = Array.from({ length: 60 }, (_, i) => ({
  région: ['Île', 'Nord €', 'Sud'][i % 3],
  income: Math.round(150_000 * random.normal() + 200_000) / 100,
  share: random.integer(1000) / 1000,
  day: new Date(Date.UTC(2020, random.integer(12), 1 + random.integer(28))),
  t: i % 2,
  y: Math.round(100 * random.normal()) / 100 + (i % 2),
}));
const names = Object.keys(rows[0]);
const modelWith = (options = '') =>
  modelOf(names.slice(0, 4), {
    options,
    clauses: 'using regression where région != "Sud" and day > "2020-01-15"',
  }).replace('région, income, share, day -> t', 'région, income, share, day <-> région, income, share, day\n$&');
const iso = (day) => day.toISOString().slice(0, 10);
const cellsOf = (spell = {}) => [
  names,
  ...rows.map((row, i) =>
    names.map((name) => spell[name]?.(row[name], i) ?? (name === 'day' ? iso(row.day) : String(row[name]))),
  ),
];
const textOf = (spell = {}, delimiter = ',') =>
  cellsOf(spell)
    .map((cells) => cells.map((cell) => (cell.includes(delimiter) ? `"${cell}"` : cell)).join(delimiter))
    .join('\n');
const clean = textOf();
const local =
  (locale, options = {}) =>
  (value) =>
    value.toLocaleString(locale, options);
const dated = (locale, options = {}) => ({
  day: (day) => day.toLocaleDateString(locale, { timeZone: 'UTC', ...options }),
});
const german = { income: local('de'), share: local('de'), y: local('de'), ...dated('de') };
const workbook = (sheets) =>
  writeExcel(Object.entries(sheets).map(([sheet, data]) => ({ sheet, data, dateFormat: 'dd/mm/yyyy' }))).toBuffer();
const grid = [names, ...rows.map(Object.values)];
const parquet = (types = {}) =>
  Buffer.from(
    parquetWriteBuffer({
      columnData: names.map((name) => ({ name, data: rows.map((row) => row[name]), type: types[name] })),
      rowGroupSize: 25,
    }),
  );

const answerOn = async (content, options = '') => {
  const { results, diagnostics } = await runOn(await content, modelWith(options));
  return {
    diagnostics,
    answer: results.map(({ value, se, rows: used, dropped }) => [
      value.toPrecision(12),
      se.toPrecision(12),
      used,
      dropped,
    ]),
  };
};

describe('gives the clean result', async () => {
  test.for([
    ['gzipped', gzipSync(clean)],
    ['with old Mac line ends', clean.replaceAll('\n', '\r')],
    ['in UTF-16 without a mark', Buffer.from(clean, 'utf16le')],
    ['in big-endian UTF-16', iconv.encode(clean, 'utf-16be', { addBOM: true })],
    ['in Windows-1252', iconv.encode(clean, 'windows-1252')],
    ['in a stated code page', iconv.encode(clean, 'iso-8859-15'), ' (encoding: "iso-8859-15")'],
    ['with decomposed accents', clean.normalize('NFD')],
    ['with bars', textOf({}, '|')],
    ['with a sep= line', `sep=;\r\n${textOf({}, ';')}`],
    ['from German Excel', textOf(german, ';')],
    ['with quoted decimal commas', textOf(german)],
    ['with French spaces', textOf({ ...german, income: local('fr', { style: 'currency', currency: 'EUR' }) }, '\t')],
    ['with Swiss apostrophes', textOf({ income: local('de-CH') })],
    [
      'with dollars, and brackets for debts',
      textOf({ income: local('en', { style: 'currency', currency: 'USD', currencySign: 'accounting' }) }),
    ],
    ['with percentages', textOf({ share: local('en', { style: 'percent', maximumFractionDigits: 1 }) })],
    [
      'with exponents and typeset minus signs',
      textOf({ income: (value) => value.toExponential(), y: (value) => String(value).replace('-', '−') }),
    ],
    ['with American dates', textOf(dated('en-US'))],
    [
      'with British dates and short years',
      textOf(dated('en-GB', { dateStyle: undefined, year: '2-digit', month: '2-digit', day: '2-digit' })),
    ],
    ['with named months', textOf(dated('en-US', { dateStyle: 'full' }))],
    ["with Stata's dates", textOf({ day: (day) => day.toUTCString().slice(5, 16).replaceAll(' ', '').toLowerCase() })],
    ['under titles', `Study of 2020, final\n"Exported, by hand",,,,,\n\n${clean}`],
    ['under a title as wide as itself', `a,b,c,d,e,f\n${clean}`],
    [
      'with empty rows and columns',
      `${clean
        .replace(/^/gm, ',')
        .replace(/$/gm, ',,')
        .replace(/\n(?=,Sud)/g, '\n,,,,,,,,\n')}\n,,,,,,,,\n`,
    ],
    ['with a delimiter after each row but the header', clean.replace(/(?<=\d)$/gm, ',')],
    [
      "from R's write.csv",
      clean
        .split('\n')
        .map((line, i) => `"${i || ''}",${line}`)
        .join('\n'),
    ],
    [
      "from R's write.table",
      textOf({}, ' ')
        .split('\n')
        .map((line, i) => (i ? `"${i}" ${line}` : line))
        .join('\n'),
    ],
    [
      'with stray case and spaces',
      textOf({
        région: (text, i) => [text, ` ${text.toUpperCase()}\u00A0`][i % 7 ? 0 : 1],
        t: (t, i) =>
          [
            ['no', 'NO '],
            ['Yes', 'yes'],
          ][t][(i % 4) >> 1],
      }).replace('income', ' Income '),
    ],
    ['with Y and N', textOf({ t: (t) => 'NY'[t] })],
    ['as JSON Lines', rows.map((row) => JSON.stringify(row)).join('\r\n')],
    ['as Parquet', parquet({ share: 'FLOAT', income: 'DOUBLE', y: 'DOUBLE' })],
    ['as a workbook', workbook({ Notes: [['About this study']], Data: [['A title'], [], ...grid] })],
    ['as a named sheet', workbook({ Old: grid.slice(0, 20), 'Wave 2': grid }), ' (sheet: "Wave 2")'],
  ])('%s', async ([, content, options]) => {
    const expected = await answerOn(clean);
    expect(expected.answer).toHaveLength(1);
    expect(await answerOn(content, options)).toEqual(expected);
  });
});

test.for(['', 'NA', 'N/A', 'n/a', 'NaN', '.', '#N/A', 'null', '-99'])('"%s" is a missing value', async (mark) => {
  const { answer } = await answerOn(
    textOf({ income: (_, i) => (i === 3 ? mark : undefined), région: (_, i) => (i === 4 ? mark : undefined) }),
    ' (missing: drop, na: "-99")',
  );
  expect(answer[0][3]).toBe(2);
});

describe('an ambiguous file names the option that settles it', () => {
  const whole = { share: () => '1', y: (value) => String(Math.round(value)) };
  test.for([
    [textOf({ ...whole, income: (_, i) => `${1 + i},250` }, ';'), 'bad-value', 'decimal: ","'],
    [
      textOf({ day: (day) => `${1 + (day.getUTCDate() % 12)}/${day.getUTCMonth() + 1}/2020` }),
      'bad-value',
      'dates: dmy',
    ],
    [textOf({ y: (_, i) => (i === 5 ? '?' : undefined) }), 'bad-value', 'na: "…"', 'na: "?"'],
    [workbook({ One: grid, Two: grid }), 'data-unreadable', 'sheet: "One"'],
  ])('%#', async ([content, code, named, option = named]) => {
    expect((await answerOn(content)).diagnostics).toMatchObject([{ code, message: expect.stringContaining(named) }]);
    expect((await answerOn(content, ` (${option})`)).answer).toHaveLength(1);
  });
});

test.for([
  [
    'two decimal marks in a column',
    textOf({ y: (value, i) => (i === 7 ? '0,5' : undefined) }),
    'bad-value',
    '"0,5" in row 8',
  ],
  [
    'a bare number among percentages',
    textOf({ share: (_, i) => (i === 2 ? '12' : '5%') }),
    'bad-value',
    'other cells are in %',
  ],
  ['two currencies', textOf({ income: (_, i) => (i === 2 ? '£1' : '$5') }), 'bad-value', 'one unit'],
  [
    'a day that does not exist',
    textOf({ day: (_, i) => (i === 9 ? '2020-02-30' : undefined) }),
    'bad-value',
    'not a date',
  ],
  ['a long row', clean.replace('\nSud', '\nSud,1'), 'data-unreadable', 'Line 4 of data.csv has 7 cells'],
  [
    'a stray byte',
    Buffer.concat([Buffer.from(`${clean}\nSud`), Buffer.of(0xe9), Buffer.from(',1,1,,1,1')]),
    'data-unreadable',
    'Sud\uFFFD',
  ],
  ['a cut gzip', gzipSync(clean).subarray(0, 300), 'data-unreadable', 'cut short'],
  ['a cut Parquet file', parquet().subarray(0, 300), 'data-unreadable', 'not a Parquet file that can be read'],
  ['a cut workbook', workbook({ One: grid }).then((bytes) => bytes.subarray(0, 900)), 'data-unreadable', 'Excel'],
  ['a broken JSON line', '{"t": 1}\n{"t": ', 'data-unreadable', 'Line 2'],
  ['a picture', Buffer.from('89504e470d0a1a0a0000000d', 'hex'), 'data-unreadable', 'not a table'],
  ['an endless cell', `${clean}\n${'x'.repeat(200_000)},1,1,1,1,1`, 'limit', 'Line 62'],
  [
    'too many columns',
    `${clean.replace(/$/gm, ',1'.repeat(50_001))}`.split('\n').slice(0, 3).join('\n'),
    'limit',
    'columns',
  ],
  [
    'a gzip bomb',
    gzipSync(Buffer.concat([Buffer.from(`${clean}\n`), Buffer.alloc(7e7, `,,,,,${' '.repeat(500)}\n`)])),
    'limit',
    'unpacked',
  ],
])('%s is named', async ([, content, code, words]) => {
  expect((await answerOn(content)).diagnostics).toContainEqual(
    expect.objectContaining({ code, message: expect.stringContaining(words) }),
  );
});

test.for([
  ['constant', { share: () => '3' }, 'share is constant'],
  ['collinear', { share: (_, i) => String(2 * rows[i].income + 1) }, 'share is collinear with income'],
  ['an identifier', { share: (_, i) => String(i + 1) }, 'share looks like an identifier'],
])('a covariate that is %s is named', async ([, spell, words]) => {
  const findings = await findingsOn(textOf(spell), modelOf(['income', 'share']));
  expect(findings.filter(({ code }) => code === 'suspect-column')).toMatchObject([
    { message: expect.stringContaining(words) },
  ]);
});

async function columnIn(text, index = 0) {
  const [table] = await openTables(folderWith({ 'a.csv': text })('a.csv'), 'a.csv', text.length, {});
  await table.load([{ index, asWritten: false }]);
  return { ...table.column(index), place: table.place };
}

test('every float is read back exactly', async () => {
  const values = [
    ...fc.sample(fc.double({ noNaN: true, noDefaultInfinity: true }), 5000),
    ...Array.from({ length: 50_000 }, () => random.normal() * 10 ** (random.integer(12) - 5)),
  ];
  const cells = values
    .filter((value) => !/^-?\d{16,}$/.test(String(value)))
    .flatMap((value) => [String(value), Math.abs(value) < 1e9 ? value.toPrecision(19) : '0']);
  expect([...(await columnIn(`x,y\n${cells.join(',1\n')},1`)).numbers]).toEqual(cells.map(Number));
});

test('records that cross the chunks of a large file keep their cells and their lines', async () => {
  const lines = Array.from({ length: 90_000 }, (_, i) => `${i === 89_000 ? 'late' : i},"a ""b""\r\nc, ${i % 3}"`);
  const text = `n,note\r\n${lines.join('\r\n')}`;
  const [numbers, notes] = [await columnIn(text, 0), await columnIn(text, 1)];
  expect(notes.cells).toEqual([0, 1, 2].map((i) => `a "b"\nc, ${i}`));
  expect(numbers.cells).toEqual(lines.map((line) => line.split(',')[0]));
  expect(numbers.place(89_000)).toBe('row 89001 (line 178002) of a.csv');
});

test('a starter model declares and types every column, and has no fault', async () => {
  const text = textOf({ t: (t) => 'NY'[t] }).replace(names.join(), 'of,Annual income ($),2nd %,2nd percent,t,y');
  const path = folderWith({ 'my data.csv': text })('my data.csv');
  const starter = await init(path);
  expect(starter.split('\n').slice(2, 8)).toEqual([
    'variable of_: category from "of"',
    'variable annual_income: real from "Annual income ($)"',
    'variable x2nd_percent: real from "2nd %"',
    'variable x2nd_percent_2: real from "2nd percent"',
    'variable t: binary',
    'variable y: real',
  ]);
  expect((await check('m.scm', { text: starter })).files[0].diagnostics).toEqual([]);
});
