import { Command, CommanderError } from 'commander';
import { TidemarkError } from '../domain/errors';
import { addArchiveCommands } from './archive/index';
import { addImportCommands } from './import/index';
import { addOperatorCommands } from './operate/index';
import { printFailure } from './output';
import { addPurgeCommands } from './purge/index';
import { addReplicaCommands } from './replica/index';
import { addReportCommand } from './report/index';
import { addRestoreCommand } from './restore/index';
import { addSettingsCommands } from './settings/index';
import { addVaultCommands } from './vault/index';

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** Commands load their code when they run, so that `--help` and usage errors answer at once. */
function createProgram(): Command {
  const program = new Command('tidemark')
    .description('The life of data in MongoDB and Kafka, as durable Temporal workflows.')
    .option('--config <file>', 'HOCON, JSON or YAML; repeatable (default: $TIDEMARK_CONFIG)', collect)
    .option('--set <key=value>', 'override one setting; repeatable', collect)
    .option('--json', 'print one JSON value on stdout')
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('(add --help to see what it takes)')
    .exitOverride();
  const groups = [
    addOperatorCommands,
    addArchiveCommands,
    addPurgeCommands,
    addVaultCommands,
    addRestoreCommand,
    addReplicaCommands,
    addImportCommands,
    addSettingsCommands,
    addReportCommand,
  ];
  for (const add of groups) add(program);
  return program;
}

export async function main(argv: string[]): Promise<void> {
  // A reader such as `head` may close the pipe early.
  process.stdout.on('error', () => undefined);
  const json = argv.includes('--json');
  try {
    await createProgram().parseAsync(argv);
  } catch (error) {
    if (!(error instanceof CommanderError)) process.exitCode = printFailure(error, { json });
    else if (error.exitCode !== 0) {
      process.exitCode = printFailure(new TidemarkError('BAD_USAGE', error.message), { json, saidAlready: true });
    }
  }
  // A library may still hold a retry timer for a server that has gone.
  process.stderr.write('', () => process.stdout.write('', () => process.exit()));
}
