// How often 95% intervals cover the truth, or are warned of, in ordinary studies.
// Flags: --studies=N --clean=N --reported=N --auto=K (auto runs where it is quick, and in every Kth other study, or for a dose in two of K)
// --first=SEED --jobs=N --save=FILE --load=FILE
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { scoresOf, scoreStudy } from './coverage.js';
import { flag, folder } from './fitting.js';
import { cleanFeatures, designOf, features, reportedFeatures } from './ordinary-studies.js';

const [studies, clean, reported, auto, first, jobs] = Object.entries({
  studies: 1000,
  clean: 400,
  reported: 300,
  auto: 5,
  first: 10_001,
  jobs: 2,
}).map(([name, otherwise]) => Number(flag(name, otherwise)));

const total = studies + clean + reported;

async function work(part) {
  for (let i = part; i < total; i += jobs) {
    const choices = i < studies ? features : i < studies + clean ? cleanFeatures : reportedFeatures;
    const design = { ...designOf(first + i, choices), isClean: choices === cleanFeatures };
    const isQuick = design.treatment !== 'dose' && design.rows <= 150 && ['none', 'outcome'].includes(design.missing);
    const entries = await scoreStudy(
      design,
      design.scale ? isQuick && i % 2 === 0 : isQuick || i % auto < (design.treatment === 'dose' ? 2 : 1),
      folder,
    );
    await new Promise((resolve) => process.send(entries, resolve));
  }
  process.disconnect();
}

async function gather() {
  const entries = [];
  let done = 0;
  const workers = Array.from({ length: jobs }, (_, part) =>
    fork(process.argv[1], [...process.argv.slice(2), `--part=${part}`]).on('message', (own) => {
      entries.push(...own);
      if (++done % 100 > 0) return;
      console.error(`${done} of ${total} studies`);
      if (flag('save')) writeFileSync(flag('save'), JSON.stringify(entries));
    }),
  );
  const codes = await Promise.all(workers.map((worker) => once(worker, 'close')));
  if (codes.some(([code]) => code !== 0)) throw new Error('A worker failed.');
  if (flag('save')) writeFileSync(flag('save'), JSON.stringify(entries));
  return entries;
}

function print(title, rows) {
  const cells = (row) => `| ${row.join(' | ')} |`;
  console.log(
    [`\n${title}\n`, cells(rows[0]), cells(rows[0].map(() => '---')), ...rows.slice(1).map(cells)].join('\n'),
  );
}

const nameOf = ({ design, estimator }) =>
  design.estimand === 'policy'
    ? 'policy'
    : estimator === 'auto' && design.treatment === 'dose'
      ? 'auto, dose'
      : estimator;

function report(entries, choices, names) {
  if (entries.length === 0) return;
  const [crossed, plain] = [false, true].map((isClean) => entries.filter(({ design }) => design.isClean === isClean));
  const of = (some, name) => scoresOf(some.filter((entry) => nameOf(entry) === name));
  const cells = Object.entries(choices).flatMap(([feature, values]) =>
    feature === 'treatment'
      ? []
      : [...new Set(values)].map((value) => [
          `${feature}: ${value}`,
          crossed.filter(({ design }) => design[feature] === value),
        ]),
  );
  if (process.argv.includes('--json'))
    return console.log(
      JSON.stringify(
        Object.fromEntries(
          [...cells, ['all', crossed], ['clean', plain]].map(([cell, some]) => [
            cell,
            Object.fromEntries(names.map((name) => [name, of(some, name)])),
          ]),
        ),
      ),
    );
  const show = (value) => (Number.isNaN(value) ? '–' : value.toFixed(1));
  print('Percent of intervals that cover or are warned of, and in brackets that cover', [
    ['Studies with', ...names],
    ...cells.map(([cell, some]) => [
      cell,
      ...names
        .map((name) => of(some, name))
        .map(({ intervals, coverOrWarned, cover }) =>
          intervals > 0 ? `${show(coverOrWarned)} (${cover.toFixed(0)})` : '–',
        ),
    ]),
  ]);
  const row = (title, some, field) => [
    title,
    ...names.map((name) => (field === 'intervals' ? of(some, name)[field] : show(of(some, name)[field]))),
  ];
  print('In all', [
    ['', ...names],
    row('Intervals', crossed, 'intervals'),
    row('Cover, %', crossed, 'cover'),
    row('Cover or are warned of, %', crossed, 'coverOrWarned'),
    row('Cover, of those not warned of, %', crossed, 'coverIfNotWarned'),
    row('Warned of, %', crossed, 'warned'),
    row('Refused, %', crossed, 'refused'),
    row('Clean designs: intervals', plain, 'intervals'),
    row('Clean designs: cover, %', plain, 'cover'),
    row('Clean designs: any warning, %', plain, 'anyWarning'),
  ]);
}

if (flag('part')) await work(Number(flag('part')));
else {
  const entries = flag('load') ? JSON.parse(readFileSync(flag('load'), 'utf8')) : await gather();
  const common = ['regression', 'ipw', 'aipw'];
  report(
    entries.filter(({ design }) => !design.scale),
    features,
    [...common, 'tmle', 'matching', 'auto', 'gps_weighted', 'gps_stratified', 'auto, dose'],
  );
  report(
    entries.filter(({ design }) => design.scale),
    reportedFeatures,
    [
      ...common,
      'auto',
      'entropy',
      'g_estimation',
      'regression(arms: pooled)',
      'matching(bias_correction: true)',
      'matching(replace: false)',
      'policy',
    ],
  );
}
