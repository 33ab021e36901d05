// The pieces of an answer, which the panel and the report put in orders of their own.
import { methodFigures } from '../figures/methods.js';
import type { Child, Page } from '../figures/page.js';
import type { Diagnostic } from '../model/diagnostic.js';
import type { Sensitivity } from '../questions/common/check-result.js';
import type { CommonResult } from '../questions/common/result.js';
import { leadingResult, otherPopulationsIn } from '../questions/common/wording.js';
import type { NamedTable } from '../questions/view-contract.js';
import { viewOf } from '../questions/views.js';
import { assumptionsOf, headlineOf } from './answer-wording.js';
import { checkGridOf, findingsOf, verdictWords } from './check-wording.js';
import { concernsOf } from './concerns.js';
import { checksCsv, resultsCsv } from './csv-files.js';
import { describeSample, tableOf } from './result-wording.js';
import { sensitivityPlot } from './trust-plots.js';

export function answerPart(page: Page, results: CommonResult[]): Child[] {
  return [
    page.element('p', { class: 'headline' }, headlineOf(results)),
    page.hint([describeSample(results), ...otherPopulationsIn(results)].join(' ')),
  ];
}

export function concernsPart(page: Page, results: CommonResult[], diagnostics: Diagnostic[], inFull = false): Child[] {
  return concernsOf(results, diagnostics, inFull).map(({ kind, message, diagnostic }) =>
    diagnostic
      ? page.diagnostic({ ...diagnostic, message })
      : page.callout(kind === 'disagreement' ? 'warning disagreement' : 'warning', message),
  );
}

export function assumptionsPart(page: Page, results: CommonResult[]): Child[] {
  const { leading, others } = assumptionsOf(results);
  return [
    page.list(leading, 'assumptions'),
    others.length > 0 && page.hint('The other estimators assume:'),
    page.list(others, 'assumptions'),
  ];
}

/** The figures that are the answer, and those that go into it row by row. */
export function figuresPart(page: Page, results: CommonResult[]): Record<'main' | 'further', Child[]> {
  const view = viewOf(...results);
  return {
    main: page.figures((canvas) => view.figures(canvas, results)),
    further: page.figures((canvas) => view.furtherFigures?.(canvas, results) ?? []),
  };
}

export function numbersPart(page: Page, results: CommonResult[], title: string): Child[] {
  return [
    page.heading(title, { name: results[0].estimate, csv: () => resultsCsv(results) }),
    page.table(tableOf(results)),
  ];
}

export function tablePart(page: Page, { title, name, rows, caption, csv }: NamedTable): Child[] {
  return [page.heading(title, { name, csv }), page.table(rows), caption !== undefined && page.hint(caption)];
}

export function diagnosticFiguresPart(page: Page, results: CommonResult[]): Child[] {
  return page.figures((canvas) => viewOf(...results).diagnosticFigures?.(canvas, results) ?? []);
}

export function fitFiguresPart(page: Page, results: CommonResult[]): Child[] {
  return page.figures((canvas) => results.flatMap((result) => methodFigures(canvas, result)));
}

/** Both are empty where no check was asked for. */
export function checksPart(page: Page, results: CommonResult[]): Record<'grid' | 'findings', Child[]> {
  const { element } = page;
  const { names, rows } = checkGridOf(results);
  if (names.length === 0) return { grid: [], findings: [] };
  const leader = leadingResult(results);
  const sensitivity = leader.checks?.find(({ linear }) => linear) as Sensitivity | undefined;
  const cells = rows.map(({ label, checks }) => [
    label,
    ...checks.map((own) => own && element('span', { class: `verdict ${own.verdict}` }, verdictWords[own.verdict])),
  ]);
  return {
    grid: [
      page.heading('Checks', { name: `${leader.estimate} checks`, csv: () => checksCsv(results) }),
      page.table([['Estimator', ...names], ...cells], 'checks'),
    ],
    findings: [
      page.hint('A check that passes does not show that the graph is right.'),
      ...names.flatMap((name) => {
        const { expected, found } = findingsOf(results, name);
        return [
          element('p', { class: 'check' }, element('strong', {}, `${name}. `), expected && `Expected: ${expected}`),
          page.list(found, 'findings'),
        ];
      }),
      ...(sensitivity ? page.figures((canvas) => [sensitivityPlot(canvas, sensitivity, leader)]) : []),
    ],
  };
}
