// One self-contained page on a model and its results.
import { blankDocument, layoutOf } from '../figures/graph-files.js';
import { withoutLoose } from '../figures/graph-focus.js';
import { graphKey } from '../figures/graph-key.js';
import { isDrawable, type GraphLayout } from '../figures/graph-layout.js';
import { drawGraph } from '../figures/graph.js';
import sectionStyle from '../figures/page.css';
import { Page, type Child } from '../figures/page.js';
import { graphViewOf, type GraphView } from '../graph/view.js';
import type { Analysis, Question } from '../model/analysis.js';
import type { Diagnostic } from '../model/diagnostic.js';
import { variablesIn } from '../model/expression.js';
import type { DataFacts } from '../model/facts.js';
import { valuesOf } from '../model/model.js';
import { version } from '../model/version.js';
import type { Rehearsal } from '../questions/common/rehearsal-result.js';
import type { CommonResult } from '../questions/common/result.js';
import { leadingResult } from '../questions/common/wording.js';
import { viewOf } from '../questions/views.js';
import { counted, listNames } from '../wording/phrases.js';
import { describeStrategy } from '../wording/strategies.js';
import { rehearsalPart } from './answer-section.js';
import { describeQuestion } from './answer-wording.js';
import { methodsOf } from './methods-wording.js';
import { notesOf } from './notes.js';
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
import { referencesIn } from './references.js';
import reportStyle from './report.css';
import { byEstimate } from './result-wording.js';

export interface Reported {
  diagnostics: Diagnostic[];
  results: CommonResult[];
  rehearsals: Rehearsal[];
  analysis: Analysis;
  file: string;
  facts?: DataFacts;
  /** The one estimate that was asked for, and the flags that changed the answer. */
  estimate?: string;
  flags: string[];
}

const mostVariables = 100;

export async function writeReport(reported: Reported): Promise<string> {
  const { analysis, file, diagnostics, results, estimate: wanted } = reported;
  const page = new Page(blankDocument(), 820);
  const { element } = page;
  const title = analysis.model.title ?? file;
  const view = withoutLoose(graphViewOf(analysis)).drawn;
  const layout = isDrawable(view) ? await layoutOf(view) : undefined;
  const general = diagnostics.filter(({ estimate }) => estimate === undefined);
  const names = analysis.estimates.map(({ name }) => name).filter((name) => (wanted ?? name) === name);
  const references = referencesIn([...byEstimate(results).values()].map(methodsOf).join(' '));
  const main = element(
    'main',
    {},
    element('h1', {}, title),
    page.hint(`Made by Causeway ${version} from ${file}, on ${new Date().toISOString().slice(0, 10)}.`),
    ...concernsPart(page, [], general),
    names.length === 0 && graphSection(page, view, layout),
    ...names.map((name) =>
      estimateSection(page, reported, name, graphSection(page, view, layout, name), names.length > 1),
    ),
    references.length > 0 &&
      element('section', {}, element('h2', {}, 'References'), page.list(references, 'references')),
    reported.facts && dataSection(page, analysis, reported.facts),
    reproductionOf(page, reported),
  );
  const escapedTitle = element('p', {}, title).innerHTML;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapedTitle}</title>
<style>${sectionStyle}${reportStyle}</style>
</head>
<body>${main.outerHTML}</body>
</html>
`;
}

/** In the order of a paper. */
function estimateSection(page: Page, reported: Reported, name: string, graph: Child, isOneOfSeveral: boolean): Child {
  const { element } = page;
  const isOwn = ({ estimate }: { estimate?: string }): boolean => estimate === name;
  const [results, diagnostics, rehearsals] = [
    reported.results.filter(isOwn),
    reported.diagnostics.filter(isOwn),
    reported.rehearsals.filter(isOwn),
  ];
  const question = reported.analysis.questions.find(({ estimate }) => estimate.name.value === name);
  const part = (title: string, children: Child[]): Child[] =>
    children.some(Boolean) ? [element('h2', {}, title), ...children] : [];
  const opening = (isOneOfSeveral || results.length === 0) && element('p', { class: 'estimate' }, `Estimate ${name}`);
  const ofGraph = part('Graph and identification', [graph, ...(question ? identificationOf(page, question) : [])]);
  if (results.length === 0)
    return element(
      'section',
      {},
      opening,
      ...part('No result', [' ', ...concernsPart(page, [], diagnostics)]),
      ...ofGraph,
    );

  const [figures, checks, notes] = [
    figuresPart(page, results),
    checksPart(page, results),
    notesOf(results, diagnostics),
  ];
  return element(
    'section',
    {},
    opening,
    ...part('Question', [element('p', {}, `${describeQuestion(leadingResult(results))}.`)]),
    ...part('Answer', [...answerPart(page, results), ...concernsPart(page, results, diagnostics, true)]),
    ...ofGraph,
    ...(viewOf(...results).tables?.(results) ?? []).flatMap((table) =>
      part(table.title, tablePart(page, table).slice(1)),
    ),
    ...part('Results', [
      ...numbersPart(page, results, '').slice(1),
      page.list(notes.main),
      ...figures.main,
      ...figures.further,
    ]),
    ...part('Diagnostics', [
      ...checks.grid,
      ...checks.findings,
      ...diagnosticFiguresPart(page, results),
      ...fitFiguresPart(page, results),
    ]),
    ...part('Rehearsal', rehearsals.length > 0 ? rehearsalPart(page, rehearsals) : []),
    ...part('Methods', [
      element('p', {}, methodsOf(results)),
      element('p', {}, 'The answer holds only if:'),
      ...assumptionsPart(page, results),
      ...(notes.details.length > 0 ? [page.heading('Details of the fit'), page.list(notes.details)] : []),
    ]),
  );
}

function graphSection(page: Page, view: GraphView, layout: GraphLayout | undefined, name?: string): Child {
  if (!layout)
    return page.hint(
      `With ${counted(view.nodes.length, 'variable')} and ${counted(view.edges.length, 'edge')}, the graph is too large to draw.`,
    );
  const estimate = view.estimates.find((own) => own.name === name);
  const picture = page.element('div', { class: 'scroller' }, drawGraph(page, view, layout, estimate));
  return page.element('div', { class: 'graph' }, picture, ...graphKey(page, view, estimate));
}

function identificationOf(page: Page, { identification, estimate }: Question): Child[] {
  const { identified, formula, minimalSets } = identification;
  const held = [
    ...new Set([...valuesOf(estimate.by?.value), ...(estimate.where ? variablesIn(estimate.where.value) : [])]),
  ];
  const isOverTime = estimate.estimand.value === 'trajectory';
  const rows = [
    ['Identified by the graph', identified ? 'Yes' : 'No'],
    ['Strategy', describeStrategy(identification) + (isOverTime ? ', with the earlier treatments and outcomes' : '')],
    ...(formula === null ? [] : [['Formula', formula]]),
    ...(minimalSets.length > 0 && !isOverTime
      ? [
          [
            'Minimal adjustment sets',
            minimalSets.map((set) => listNames(set) || 'nothing').join('; ') +
              (held.length > 0 ? `. Each is besides ${listNames(held)}, which the estimate holds fixed.` : ''),
          ],
        ]
      : []),
  ];
  return [
    page.table([['Identification', ''], ...rows], 'words'),
    ...estimate.accepted.map(({ code, reason }) =>
      page.callout('warning', page.element('strong', {}, `Accepted: ${code.value}. `), reason.value),
    ),
  ];
}

function dataSection(page: Page, { model }: Analysis, facts: DataFacts): Child {
  const rows = [...model.variables.values()].map(({ name, role, documentation }) => [
    name,
    role,
    [documentation, facts.variables.get(name)?.summary ?? 'Not measured.'].filter(Boolean).join(' '),
  ]);
  return page.element(
    'section',
    {},
    page.element('h2', {}, 'Appendix: the data'),
    page.element('p', {}, [`${counted(facts.rows, 'row')} of ${facts.file}.`, ...facts.how].join(' ')),
    page.table([['Variable', 'Role', 'Values'], ...rows.slice(0, mostVariables)], 'words'),
    rows.length > mostVariables &&
      page.hint(`These are the first ${mostVariables} of ${counted(rows.length, 'variable')}.`),
  );
}

/** As a POSIX shell reads it. */
const quoted = (word: string): string => (/^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

function describeOptions({ options }: CommonResult): string {
  return Object.entries(options)
    .map(([name, value]) => `${name}: ${String(value)}`)
    .join(', ');
}

function reproductionOf(page: Page, { analysis, file, facts, results, flags }: Reported): Child {
  const { element } = page;
  const rows = results.map((own) => [
    own.estimate,
    own.estimator,
    describeOptions(own),
    String(own.seed),
    [own.backend, own.instructionSet].filter(Boolean).join(', '),
  ]);
  const data =
    facts && !analysis.model.data?.isSimulated
      ? `, beside the file ${facts.file} whose SHA-256 is ${facts.sha256}`
      : '';
  return element(
    'section',
    {},
    element('h2', {}, 'Appendix: to reproduce it'),
    element('p', {}, `Save the model below as ${file}${data}. With Causeway ${version}, run:`),
    element('pre', {}, ['causeway', 'run', file, ...flags].map(quoted).join(' ')),
    rows.length > 0 && page.table([['Estimate', 'Estimator', 'Options', 'Seed', 'Arithmetic'], ...rows], 'words'),
    element('pre', {}, analysis.model.text),
  );
}
