import type { Command } from 'commander';
import { action, instantArgument, SOURCE } from '../action';

export function addRestoreCommand(program: Command): void {
  program
    .command('restore')
    .description('bring archived units back from the vault; nothing is overwritten')
    .argument('[id...]', 'unit ids')
    .option('--from <time>', 'instead of ids: units that finished at or after this time', instantArgument)
    .option('--to <time>', 'and before this one', instantArgument)
    .option('--into <url>', 'another database, as a MongoDB URL')
    .option('--as-of <time>', 'the versions that were the newest at this time', instantArgument)
    .option(...SOURCE)
    .action(action(async () => (await import('./command.js')).restoreUnits));
}
