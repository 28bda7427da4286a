import type { Command } from 'commander';
import { action, countArgument, dayArgument, DETACH } from '../action';

export function addArchiveCommands(program: Command): void {
  const archive = program.command('archive').description('bundle finished units and publish them to Kafka');
  archive
    .command('run')
    .description('catch up to the grace period, until all is archived and in the vault')
    .option('--from <date>', 'the day to start at; later runs go on from where the last one ended', dayArgument)
    .option(...DETACH)
    .action(action(async () => (await import('./run.js')).run));
  archive
    .command('failed')
    .description('list the units that could not be archived')
    .option('--limit <n>', 'show at most this many', countArgument, 100)
    .action(action(async () => (await import('./failed.js')).failed));
  archive
    .command('retry')
    .description('archive the failed, late and changed units of closed windows')
    .option(...DETACH)
    .action(action(async () => (await import('./run.js')).retry));
}
