// The commands that fit estimators, or use what they stored.
import type { Command } from 'commander';
import { existsSync } from 'node:fs';
import { access, constants } from 'node:fs/promises';
import { dirname, extname, resolve } from 'node:path';
import { reasonOf } from '../data/text.js';
import type { RunOptions } from '../library/options.js';
import type { RehearseOptions } from '../library/rehearse.js';
import { formatDiagnostic, hasErrors } from '../model/diagnostic.js';
import { UsageError } from '../model/finding.js';
import { replaceFile } from '../store/files.js';
import type * as Formats from './format-results.js';
import { finish, warn, wholeNumber, writeCsv } from './output.js';
import { withProgress } from './progress.js';

/** They bring the plotting library, which the other commands would wait for. */
const formats = (): Promise<typeof Formats> => import('./format-results.js');

function addRunning(program: Command, name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument('<file>', 'a model file (.scm)')
    .option('--estimate <name>', 'only this estimate')
    .option('--data <path>', "read this file in place of the model's data")
    .option('--seed <number>', "override the model's seeds", wholeNumber)
    .option('--out <folder>', 'keep runs and checkpoints here (default: .causeway beside the model)')
    .option('--jobs <number>', 'how many processes work at once (default: one for each core)', wholeNumber)
    .option('--queue <url>', 'give the tasks to the workers of this redis:// or rediss:// queue')
    .hook('preAction', async () => (await import('../tasks/collector.js')).collectLessOften());
}

/** Gives the means to write a file, once it is known that the work will not be wasted. */
async function writerTo(path: string, suffixes: string[]): Promise<(text: string) => Promise<void>> {
  const refuse = (error: unknown): never => {
    throw new UsageError(`${path} cannot be written: ${reasonOf(error)}.`);
  };
  if (!suffixes.includes(extname(path).toLowerCase())) throw new UsageError(`${path} must end in ${suffixes[0]}.`);
  await access(dirname(resolve(path)), constants.W_OK).catch(refuse);
  return (text) => replaceFile(path, text).catch(refuse);
}

export function addRunCommands(program: Command): void {
  addRunning(program, 'run', "run a model's estimates")
    .option('--verbose', 'add the details of each fit and check')
    .option('--json', 'print one JSON document')
    .action(async (file: string, { json, verbose, ...options }: RunOptions & { json?: boolean; verbose?: boolean }) => {
      const { run } = await import('../library/run.js');
      const report = await withProgress((watching) => run(file, { ...options, ...watching }));
      finish(
        report,
        json ? '' : (await formats()).formatRun(file, report, verbose),
        json,
        hasErrors(report.diagnostics),
      );
    });

  addRunning(program, 'rehearse', 'score the estimators against a known truth')
    .option('--repeats <number>', 'how many data sets (default: 100)', wholeNumber)
    .option('--plot <file.svg>', 'also draw the errors')
    .option('--json', 'print one JSON document')
    .action(async (file: string, { json, plot, ...options }: RehearseOptions & { json?: boolean; plot?: string }) => {
      const write = plot === undefined ? undefined : await writerTo(plot, ['.svg']);
      const { rehearse } = await import('../library/rehearse.js');
      const report = await withProgress((watching) => rehearse(file, { ...options, ...watching }));
      finish(report, json ? '' : (await formats()).formatRehearsals(file, report), json, hasErrors(report.diagnostics));
      if (write && report.results.length > 0)
        await write((await import('../presentation/rehearsal-file.js')).writeRehearsalSvg(report.results));
    });

  addRunning(program, 'report', 'write one self-contained page on a model and its results')
    .option('--output <file.html>', 'the page', 'report.html')
    .action(async (file: string, { output, ...options }: RunOptions & { output: string }) => {
      const write = await writerTo(output, ['.html', '.htm']);
      const { report } = await import('../library/run.js');
      const { html, diagnostics } = await withProgress((watching) => report(file, { ...options, ...watching }));
      const keepsOld = hasErrors(diagnostics) && existsSync(output);
      if (!keepsOld) await write(html);
      const lines = [
        ...diagnostics.map((diagnostic) => formatDiagnostic(file, diagnostic)),
        keepsOld ? `${output} is left as it was.` : `Wrote ${output}`,
      ];
      finish({}, lines.join('\n'), false, hasErrors(diagnostics));
    });

  program
    .command('predict')
    .description('apply a stored run to new rows, and print CSV')
    .argument('<run>', 'the folder of a stored run')
    .requiredOption('--data <path>', 'the new rows')
    .option('--out <folder>', 'write images here (default: a new folder in the working directory)')
    .action(async (folder: string, options: { data: string; out?: string }) => {
      const { predict } = await import('../library/predict.js');
      const { columns, warnings } = await withProgress((watching) => predict(folder, { ...options, ...watching }));
      const values = Object.values(columns);
      warn(warnings);
      await writeCsv([
        ['row', ...Object.keys(columns)],
        ...values[0].map((_, row) => [row + 1, ...values.map((column) => column[row])]),
      ]);
    });
}
