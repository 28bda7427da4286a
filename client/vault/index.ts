import type { Command } from 'commander';
import { action, countArgument, instantArgument, SOURCE } from '../action';

export function addVaultCommands(program: Command): void {
  const vault = program.command('vault').description('check and read the stored bundles');
  vault
    .command('verify')
    .description('check every segment, and name the units in any that is missing or damaged')
    .option('--deep', 'also decode every bundle, and check it against its digest')
    .option('--repair', 'queue the affected units that MongoDB still has to be archived again')
    .action(action(async () => (await import('./commands.js')).verify));
  vault
    .command('show')
    .description("print a unit's bundle")
    .argument('<id>', 'a unit id')
    .option('--as-of <time>', 'the version that was the newest at this time', instantArgument)
    .option(...SOURCE)
    .action(action(async () => (await import('./commands.js')).show));
  vault
    .command('list')
    .description('list stored bundles, in order of finishing')
    .argument('[id...]', 'list only the versions of these units')
    .option('--from <time>', 'finished at or after', instantArgument)
    .option('--to <time>', 'finished before', instantArgument)
    .option('--limit <n>', 'show at most this many', countArgument, 50)
    .option(...SOURCE)
    .action(action(async () => (await import('./commands.js')).list));
  vault
    .command('reindex')
    .description('rebuild the index from the segments')
    .action(action(async () => (await import('./commands.js')).reindex));
}
