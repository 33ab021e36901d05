import { Command, CommanderError } from 'commander';
import { ModelError } from '../model/diagnostic.js';
import { messageOf, UsageError } from '../model/finding.js';
import { version } from '../model/version.js';
import { addModelCommands } from './model-commands.js';
import { exitCodes, warn } from './output.js';
import { Cancelled } from './progress.js';
import { addRunCommands } from './run-commands.js';
import { addWorkerCommand } from './worker-command.js';

const program = new Command('causeway')
  .description('Check causal models, and estimate effects from data.')
  .version(version)
  .showHelpAfterError('Run causeway --help for usage.')
  .exitOverride();

addRunCommands(program);
addModelCommands(program);
addWorkerCommand(program);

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
    process.exitCode =
      error instanceof UsageError
        ? exitCodes.misused
        : error instanceof Cancelled
          ? exitCodes.cancelled
          : exitCodes.faulty;
  }
}
