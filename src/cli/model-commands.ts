// The commands that work on a model's text. Each loads its own code, so that none waits for another's.
import { InvalidArgumentError, Option, type Command } from 'commander';
import { text as readAll } from 'node:stream/consumers';
import { graphFormats, type GraphFormat } from '../graph/view.js';
import type { InitOptions } from '../library/init.js';
import type { SimulateOptions } from '../library/simulate.js';
import { formatDiagnostic, hasErrors } from '../model/diagnostic.js';
import { readName } from '../model/names.js';
import { formatCheck, formatImplications } from './format.js';
import { finish, warn, wholeNumber, writeCsv } from './output.js';

/** `x=1`, or several with commas between them. */
function addInterventions(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const pairs = text.split(/,(?=[^,"]*=)/).map((pair) => {
    const [, name, value] = /^\s*(`[^`]+`|[^=]+?)\s*=\s*(\S.*?)\s*$/.exec(pair) ?? [];
    if (!name) throw new InvalidArgumentError('It must be a variable and a value, as in x=1.');
    return [readName(name), value.replace(/^"(.*)"$/, '$1')];
  });
  const all = [...Object.entries(earlier), ...pairs];
  if (new Set(all.map(([name]) => name)).size < all.length)
    throw new InvalidArgumentError('A variable can be set only once.');
  return Object.fromEntries(all) as Record<string, string>;
}

/** A name that has a comma goes between double quotes. */
function addColumns(text: string, earlier: string[] = []): string[] {
  const names = Array.from(text.matchAll(/\s*"([^"]*)"|[^,]+/g), ([plain, quoted = plain.trim()]) => quoted);
  return [...earlier, ...names.filter(Boolean)];
}

export function addModelCommands(program: Command): void {
  program
    .command('check')
    .description('report the faults of models and their data')
    .argument('<file...>', 'model files (.scm)')
    .option('--json', 'print one JSON document')
    .action(async (files: string[], flags: { json?: boolean }) => {
      const { check } = await import('../library/check.js');
      const report = await check(files);
      finish(report, formatCheck(report), flags.json, hasErrors(report.files.flatMap((file) => file.diagnostics)));
    });

  program
    .command('implications')
    .description('list the independences that the graph implies, and test them on the data')
    .argument('<file>', 'a model file (.scm)')
    .option('--data <path>', "read this file in place of the model's data")
    .option('--json', 'print one JSON document')
    .action(async (file: string, { data, json }: { data?: string; json?: boolean }) => {
      const { implications } = await import('../library/check.js');
      const report = await implications(file, { data });
      const faults = report.diagnostics.map((diagnostic) => formatDiagnostic(file, diagnostic));
      const list = faults.length > 0 && report.implications.length === 0 ? [] : [formatImplications(report)];
      finish(report, [...faults, ...list].join('\n'), json, hasErrors(report.diagnostics));
    });

  program
    .command('simulate')
    .description("print rows drawn from a model's equations, as CSV")
    .argument('<file>', 'a model file (.scm)')
    .option('--rows <number>', 'how many rows (default: those of data simulated, or 1000)', wholeNumber)
    .option('--units <number>', 'for a model over time: how many units, in place of rows', wholeNumber)
    .option('--steps <number>', 'for a model over time: the most steps of a unit (default: 10)', wholeNumber)
    .option('--do <name=value>', 'set a variable in place of its equation; may be repeated', addInterventions)
    .option('--seed <number>', 'the seed (default: 1)', wholeNumber)
    .action(async (file: string, options: SimulateOptions) => {
      const { simulateInParts } = await import('../library/simulate.js');
      let isFirst = true;
      for await (const { columns, rows } of simulateInParts(file, options)) {
        await writeCsv(isFirst ? [columns, ...rows] : rows);
        isFirst = false;
      }
    });

  program
    .command('graph')
    .description("print a model's graph")
    .argument('<file>', 'a model file (.scm)')
    .addOption(new Option('--format <format>', 'the form of the output').choices(graphFormats).default('svg'))
    .action(async (file: string, options: { format: GraphFormat }) => {
      const { graph } = await import('../library/interchange.js');
      process.stdout.write(await graph(file, options));
    });

  program
    .command('import')
    .description('print a model made from dagitty, DOT, GML or R text')
    .argument('<file>', 'the text, or - for standard input')
    .option('--graph <name or number>', 'one of several graphs in the text (default: the first)')
    .action(async (file: string, { graph }: { graph?: string }) => {
      const { importModel } = await import('../library/interchange.js');
      const { text, notes } = await importModel(file, {
        graph,
        text: file === '-' ? await readAll(process.stdin) : undefined,
      });
      warn(notes);
      process.stdout.write(text);
    });

  program
    .command('init')
    .description('print a model of a table: one that runs, given a treatment and an outcome, or else each column')
    .argument('<data>', 'a data file')
    .option('--sheet <name>', 'the sheet of a workbook (default: the first)')
    .option('--treatment <column>', 'what is given or done')
    .option('--outcome <column>', 'what it may change')
    .option('--confounders <columns>', 'what may cause both, with commas between them', addColumns)
    .option('--categories <columns>', 'those whose numbers are codes', addColumns)
    .option('--control <level>', "the treatment's level that the others are compared with")
    .action(async (path: string, options: InitOptions) => {
      const { init } = await import('../library/init.js');
      process.stdout.write(await init(path, options));
    });

  program
    .command('lsp')
    .description('run the language server, for another editor')
    .requiredOption('--stdio', 'speak on standard input and output')
    // The server is a program of its own, which reads the same flag.
    .allowUnknownOption()
    .allowExcessArguments()
    .action(() => import(new URL('server.js', import.meta.url).href) as Promise<void>);
}
