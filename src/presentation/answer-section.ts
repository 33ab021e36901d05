// One estimate's results: the answer in a sentence, what it rests on, and then the detail.
import type { Child, Page } from '../figures/page.js';
import type { Diagnostic } from '../model/diagnostic.js';
import type { Sensitivity } from '../questions/common/check-result.js';
import type { Rehearsal } from '../questions/common/rehearsal-result.js';
import type { CommonResult } from '../questions/common/result.js';
import { leadingResult, nameOf, otherPopulationsIn } from '../questions/common/wording.js';
import { viewOf } from '../questions/views.js';
import { assumptionsOf, describeQuestion, disagreementIn, headlineOf, verdictWords } from './answer-wording.js';
import { checksCsv, rehearsalsCsv, resultsCsv } from './csv-files.js';
import { figuresOf } from './figures.js';
import { describeRehearsal, lessonsOf, rehearsalRows } from './rehearsal-wording.js';
import { describeSample, mergedNotes, notesOf, tableOf } from './result-wording.js';
import { rehearsalPlot, sensitivityPlot } from './trust-plots.js';

export function answerSection(page: Page, results: CommonResult[], diagnostics: Diagnostic[]): Child[] {
  const { element } = page;
  const [{ estimate }] = results;
  const assumptions = assumptionsOf(results);
  const disagreement = disagreementIn(results);
  const failed = results.flatMap((result) =>
    (result.checks ?? []).flatMap(({ name, verdict }) =>
      verdict === 'fail' ? `${nameOf(result)} fails the ${name} check.` : [],
    ),
  );
  const [first, ...others] = page.figures((canvas) => figuresOf(canvas, results));
  // These are said above already.
  const notes = notesOf(results).filter(
    (note) => !/^(.*: )?Taken on trust/.test(note) && !diagnostics.some(({ message }) => message.endsWith(note)),
  );
  return [
    element('h2', {}, describeQuestion(leadingResult(results))),
    element('p', { class: 'headline' }, headlineOf(results)),
    page.hint([describeSample(results), ...otherPopulationsIn(results)].join(' ')),
    element(
      'details',
      { open: '' },
      element('summary', {}, 'This holds only if'),
      page.list(assumptions.leading, 'assumptions'),
    ),
    assumptions.others.length > 0 &&
      element(
        'details',
        {},
        element('summary', {}, 'What the other estimators assume'),
        page.list(assumptions.others, 'assumptions'),
      ),
    ...diagnostics.map((diagnostic) => page.diagnostic(diagnostic)),
    disagreement !== undefined && page.callout('warning disagreement', disagreement),
    failed.length > 0 && page.callout('warning', failed.join(' ')),
    page.heading('Numbers', { name: estimate, csv: () => resultsCsv(results) }),
    page.table(tableOf(results)),
    first,
    page.list(notes),
    ...checksSection(page, results),
    ...(viewOf(...results).tables?.(results) ?? []).flatMap(({ title, name, rows, caption, csv }) => [
      page.heading(title, { name, csv }),
      page.table(rows),
      caption !== undefined && page.hint(caption),
    ]),
    ...others,
  ];
}

function checksSection(page: Page, results: CommonResult[]): Child[] {
  const { element } = page;
  const items = results.flatMap((result) =>
    (result.checks ?? []).map(({ name, verdict, expected, found }) =>
      element(
        'li',
        {},
        element('span', { class: `verdict ${verdict}` }, verdictWords[verdict]),
        element(
          'div',
          {},
          element('strong', {}, results.length > 1 ? `${name}, of ${nameOf(result)}` : name),
          page.hint(`Expected: ${expected}`),
          found,
        ),
      ),
    ),
  );
  if (items.length === 0) return [];
  const leader = leadingResult(results);
  const sensitivity = leader.checks?.find(({ linear }) => linear) as Sensitivity | undefined;
  return [
    page.heading('Checks', { name: `${leader.estimate} checks`, csv: () => checksCsv(results) }),
    element('ul', { class: 'checks' }, ...items),
    page.hint('A check that passes does not show that the graph is right.'),
    ...(sensitivity ? page.figures((canvas) => [sensitivityPlot(canvas, sensitivity, leader)]) : []),
  ];
}

export function rehearsalSection(page: Page, all: Rehearsal[]): Child[] {
  const [{ estimate }] = all;
  const lessons = lessonsOf(all).join(' ');
  return [
    page.element('h2', {}, `Rehearsal of ${estimate}`),
    lessons !== '' && page.element('p', { class: 'headline' }, lessons),
    page.hint(describeRehearsal(all)),
    page.heading('Scores', { name: `${estimate} rehearsal`, csv: () => rehearsalsCsv(all) }),
    page.table(rehearsalRows(all)),
    ...page.figures((canvas) => [rehearsalPlot(canvas, all)]),
    page.list(mergedNotes(all)),
  ];
}
