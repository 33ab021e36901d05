import { Command, CommanderError, InvalidArgumentError } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { check, run } from '../library.js';
import { messageOf, UsageError } from '../model/finding.js';
import { hasErrors } from '../model/report.js';
import { formatCheck, formatRun, printable } from './format.js';
import { ProgressLine } from './progress.js';

const exitCodes = { done: 0, faulty: 1, misused: 2 };

interface RunFlags {
  estimate?: string;
  data?: string;
  seed?: number;
  out?: string;
  json?: boolean;
}

function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

function finish(report: object, readable: string, json: boolean | undefined, failed: boolean): void {
  process.stdout.write(`${json ? JSON.stringify(report, null, 2) : printable(readable)}\n`);
  process.exitCode = failed ? exitCodes.faulty : exitCodes.done;
}

const program = new Command('causeway')
  .description('Check causal models, and estimate effects from data.')
  .version(manifest.version)
  .showHelpAfterError('Run causeway --help for usage.')
  .exitOverride();

program
  .command('check')
  .description('report the faults of models and their data')
  .argument('<file...>', 'model files (.scm)')
  .option('--json', 'print one JSON document')
  .action(async (files: string[], flags: { json?: boolean }) => {
    const report = await check(files);
    finish(report, formatCheck(report), flags.json, hasErrors(report.files.flatMap((file) => file.diagnostics)));
  });

program
  .command('run')
  .description("run a model's estimates")
  .argument('<file>', 'a model file (.scm)')
  .option('--estimate <name>', 'run only this estimate')
  .option('--data <path>', "read this file in place of the model's data")
  .option('--seed <number>', "override the model's seeds", wholeNumber)
  .option('--out <folder>', 'store runs here (default: .causeway beside the model)')
  .option('--json', 'print one JSON document')
  .action(async (file: string, { json, ...options }: RunFlags) => {
    const progress = new ProgressLine(process.stderr);
    const report = await run(file, { ...options, onProgress: (step) => progress.show(step) }).finally(() =>
      progress.clear(),
    );
    finish(report, formatRun(file, report), json, hasErrors(report.diagnostics));
  });

// A reader that stops early, as `head` does, is no fault.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? exitCodes.done : exitCodes.misused;
  } else {
    process.stderr.write(`causeway: ${printable(messageOf(error))}\n`);
    process.exitCode = error instanceof UsageError ? exitCodes.misused : exitCodes.faulty;
  }
}
