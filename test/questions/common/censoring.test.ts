import { expect, test } from 'vitest';
import { csvOf, findingsOn } from '../../support/tables.js';

const statuses = {
  binary: (isEvent) => Number(isEvent),
  oneAndTwo: (isEvent) => 1 + Number(isEvent),
  reversed: (isEvent) => Number(!isEvent),
  competing: (isEvent, random) => (isEvent ? 1 + random.bernoulli(0.3) : 0),
  words: (isEvent) => (isEvent ? 'Dead' : 'Alive'),
};
const followUps = { staggered: (random) => 5 + 50 * random.uniform(), fixed: () => 40, endless: () => Infinity };

async function warningsOn(outcome, [time, status], coding = 'binary', followUp = 'staggered', more = '') {
  const csv = csvOf(400, (random) => {
    const [event, end] = [-30 * Math.log(random.uniform()), followUps[followUp](random)];
    return {
      drug: random.bernoulli(0.5),
      [time]: Math.min(event, end).toFixed(1),
      [status]: statuses[coding](event < end, random),
    };
  });
  const text = `data "data.csv" treatment drug outcome ${outcome} drug -> ${outcome} ${more} estimate e: ate of drug on ${outcome}`;
  return (await findingsOn(csv, text)).map(({ code, message }) => `${code}: ${message}`);
}

test.for([
  [['survival_time', 'event'], 'binary'],
  [['futime', 'fustat'], 'binary'],
  [['time', 'status'], 'oneAndTwo'],
  [['OS_MONTHS', 'OS_STATUS'], 'binary'],
  [['unemployment_weeks', 'censored'], 'reversed'],
  [['daysToStroke', 'stroke'], 'binary'],
  [['tenure', 'churn'], 'binary'],
  [['stop', 'event'], 'binary'],
  [['ttevent', 'censor'], 'binary'],
])('each of %j is warned of as an outcome, though the other is not declared', async ([names, coding]) => {
  expect(await warningsOn(names[0], names, coding)).toEqual([
    expect.stringMatching(/^model-assumption: .* censored time/),
  ]);
  expect(await warningsOn(names[1], names, coding)).toEqual([
    expect.stringMatching(/^model-assumption: .* differs between rows/),
  ]);
});

test('a declared status in words marks a time as censored', async () => {
  const [warning] = await warningsOn(
    'time',
    ['time', 'vs_'],
    'words',
    'staggered',
    'variable status from "vs_" drug -> status',
  );
  expect(warning).toContain('status is "Alive" in');
});

test('a status with three codes is warned of, with or without its time', async () => {
  for (const time of ['time', 'other'])
    expect(await warningsOn('status', [time, 'status'], 'competing')).toEqual([
      expect.stringContaining('status code (0, 1 and 2)'),
    ]);
});

test('where all are followed equally long, the event is a risk, and only the time is censored', async () => {
  expect(await warningsOn('death', ['survtime', 'death'], 'binary', 'fixed')).toEqual([]);
  for (const names of [
    ['survtime', 'death'],
    ['survtime', 'other'],
    ['week', 'arrest'],
  ])
    expect(await warningsOn(names[0], names, 'binary', 'fixed')).toEqual([expect.stringContaining('censored time')]);
});

test('ordinary durations and binary outcomes get no warning', async () => {
  expect(await warningsOn('time', ['time', 'event'], 'binary', 'endless')).toEqual([]);
  for (const names of [
    ['commute_time', 'marital_status'],
    ['hospital_days', 'died'],
    ['years_of_school', 'status'],
    ['duration', 'smoking_status'],
  ])
    for (const outcome of names) expect(await warningsOn(outcome, names)).toEqual([]);
  const atEntry = 'variable duration duration -> drug, death';
  expect((await warningsOn('death', ['duration', 'death'], 'binary', 'staggered', atEntry)).join()).not.toContain(
    'model-assumption',
  );
});

test('any binary outcome beside person-time is warned of, unless its name has a horizon', async () => {
  for (const time of ['pyears', 'person_years', 'followup_months', 'time_at_risk']) {
    expect(await warningsOn('chd', [time, 'chd'])).toEqual([expect.stringContaining('differs between rows')]);
    expect(await warningsOn('chd_30d', [time, 'chd_30d'])).toEqual([]);
  }
});
