// One estimate's results in one screen: the answer, what could undo it, the plot and the checks. The rest is folded.
import type { Child, Page } from '../figures/page.js';
import type { Diagnostic } from '../model/diagnostic.js';
import type { Rehearsal } from '../questions/common/rehearsal-result.js';
import type { CommonResult } from '../questions/common/result.js';
import { leadingResult } from '../questions/common/wording.js';
import { viewOf } from '../questions/views.js';
import { describeQuestion } from './answer-wording.js';
import { rehearsalsCsv } from './csv-files.js';
import { mergedNotes, notesOf } from './notes.js';
import {
  answerPart,
  assumptionsPart,
  checksPart,
  concernsPart,
  diagnosticFiguresPart,
  figuresPart,
  fitFiguresPart,
  numbersPart,
  tablePart,
} from './parts.js';
import { describeRehearsal, lessonsOf, rehearsalRows } from './rehearsal-wording.js';
import { rehearsalPlot } from './trust-plots.js';

export function answerSection(page: Page, results: CommonResult[], diagnostics: Diagnostic[]): Child[] {
  const fold = (summary: string, children: Child[]): Child => children.some(Boolean) && page.fold(summary, ...children);
  const [figures, checks, notes] = [
    figuresPart(page, results),
    checksPart(page, results),
    notesOf(results, diagnostics),
  ];
  return [
    page.element('h2', {}, describeQuestion(leadingResult(results))),
    ...answerPart(page, results),
    ...concernsPart(page, results, diagnostics),
    ...figures.main,
    ...numbersPart(page, results, 'Numbers'),
    page.list(notes.main),
    ...checks.grid,
    fold('What the checks found', checks.findings),
    fold('This holds only if', assumptionsPart(page, results)),
    fold('Row by row', figures.further),
    fold(
      'Flow of rows and Table 1',
      (viewOf(...results).tables?.(results) ?? []).flatMap((table) => tablePart(page, table)),
    ),
    fold('Overlap and balance', diagnosticFiguresPart(page, results)),
    fold('Details', [page.list(notes.details), ...fitFiguresPart(page, results)]),
  ];
}

/** All but its title. */
export function rehearsalPart(page: Page, all: Rehearsal[]): Child[] {
  const lessons = lessonsOf(all).join(' ');
  return [
    lessons !== '' && page.element('p', { class: 'headline' }, lessons),
    page.hint(describeRehearsal(all)),
    ...page.figures((canvas) => [rehearsalPlot(canvas, all)]),
    page.heading('Scores', { name: `${all[0].estimate} rehearsal`, csv: () => rehearsalsCsv(all) }),
    page.table(rehearsalRows(all)),
    page.list(mergedNotes(all)),
  ];
}
