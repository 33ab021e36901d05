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
import type { DataFacts } from '../model/facts.js';
import { version } from '../model/version.js';
import type { CommonResult } from '../questions/common/result.js';
import { counted, listNames } from '../wording/phrases.js';
import { describeStrategy } from '../wording/strategies.js';
import { answerSection } from './answer-section.js';
import { methodsOf } from './methods-wording.js';
import reportStyle from './report.css';

export interface Reported {
  diagnostics: Diagnostic[];
  results: CommonResult[];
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
  const main = element(
    'main',
    {},
    element('h1', {}, title),
    page.hint(`Made by Causeway ${version} from ${file}, on ${new Date().toISOString().slice(0, 10)}.`),
    ...general.map((diagnostic) => page.diagnostic(diagnostic)),
    names.length === 0 && graphSection(page, view, layout),
    ...names.flatMap((name) => {
      const question = analysis.questions.find(({ estimate }) => estimate.name.value === name);
      const [own, faults] = [
        results.filter(({ estimate }) => estimate === name),
        diagnostics.filter(({ estimate }) => estimate === name),
      ];
      const body =
        own.length > 0
          ? answerSection(page, own, faults)
          : [element('h2', {}, 'No result'), ...faults.map((fault) => page.diagnostic(fault))];
      return element(
        'section',
        {},
        page.hint(`Estimate ${name}`),
        ...body,
        page.heading('Graph and identification'),
        graphSection(page, view, layout, name),
        ...(question ? identificationOf(page, question) : []),
        ...(own.length > 0 ? [page.heading('Methods'), element('p', {}, methodsOf(own))] : []),
      );
    }),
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
  const rows = [
    ['Identified by the graph', identified ? 'Yes' : 'No'],
    ['Strategy', describeStrategy(identification)],
    ...(formula === null ? [] : [['Formula', formula]]),
    ...(minimalSets.length > 0
      ? [['Minimal adjustment sets', minimalSets.map((set) => listNames(set) || 'nothing').join('; ')]]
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
    page.element('h2', {}, 'Data'),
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
    element('h2', {}, 'To reproduce it'),
    element('p', {}, `Save the model below as ${file}${data}. With Causeway ${version}, run:`),
    element('pre', {}, ['causeway', 'run', file, ...flags].map(quoted).join(' ')),
    rows.length > 0 && page.table([['Estimate', 'Estimator', 'Options', 'Seed', 'Arithmetic'], ...rows], 'words'),
    element('pre', {}, analysis.model.text),
  );
}
