import { Command, CommanderError } from 'commander';
import { predict } from '../library/predict.js';
import { run } from '../library/run.js';
import { messageOf, UsageError } from '../model/finding.js';
import { hasErrors, ModelError } from '../model/report.js';
import { version } from '../model/version.js';
import { formatRun } from './format.js';
import { addModelCommands } from './model-commands.js';
import { exitCodes, finish, warn, wholeNumber, writeCsv } from './output.js';
import { withProgress } from './progress.js';

interface RunFlags {
  estimate?: string;
  data?: string;
  seed?: number;
  out?: string;
  json?: boolean;
}

const program = new Command('causeway')
  .description('Check causal models, and estimate effects from data.')
  .version(version)
  .showHelpAfterError('Run causeway --help for usage.')
  .exitOverride();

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
    const report = await withProgress((onProgress) => run(file, { ...options, onProgress }));
    finish(report, formatRun(file, report), json, hasErrors(report.diagnostics));
  });

program
  .command('predict')
  .description('apply a stored run to new rows, and print CSV')
  .argument('<run>', 'the folder of a stored run')
  .requiredOption('--data <path>', 'the new rows')
  .option('--out <folder>', 'write images here (default: a new folder in the working directory)')
  .action(async (folder: string, options: { data: string; out?: string }) => {
    const { columns, warnings } = await withProgress((onProgress) => predict(folder, { ...options, onProgress }));
    const values = Object.values(columns);
    warn(warnings);
    await writeCsv([
      ['row', ...Object.keys(columns)],
      ...values[0].map((_, row) => [row + 1, ...values.map((column) => column[row])]),
    ]);
  });

addModelCommands(program);

// A reader that stops early, as `head` does, is no fault.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit();
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? exitCodes.done : exitCodes.misused;
  } else {
    warn([error instanceof ModelError ? error.message : `causeway: ${messageOf(error)}`]);
    process.exitCode = error instanceof UsageError ? exitCodes.misused : exitCodes.faulty;
  }
}
