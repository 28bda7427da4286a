import type { Command } from 'commander';
import { action, countArgument, dayArgument, DETACH } from '../action';

export function addPurgeCommands(program: Command): void {
  const purge = program.command('purge').description('delete units that are outside the retention period');
  purge
    .command('run')
    .description("run today's purge")
    .option('--dry-run', 'write nothing; say what would go, and why the rest stays')
    .option('--override-schedule', 'run although these settings delete more than the daily Schedule would')
    .option(...DETACH)
    .action(action(async () => (await import('./run.js')).run));
  purge
    .command('report')
    .description("show a day's report")
    .argument('[date]', 'a UTC date (default: the latest report)', dayArgument)
    .action(action(async () => (await import('./report.js')).report));
  purge
    .command('rate')
    .description("change the rate of today's purge while it runs")
    .option('--fetch-size <n>', 'units in each page')
    .option('--frequency <time>', 'time between pages; 0s sets no limit')
    .option('--parallelism <n>', 'batches in each page')
    .action(action(async () => (await import('./rate.js')).rate));

  const hold = program.command('hold').description('keep units from being purged');
  hold
    .command('add')
    .description('place a legal hold; once this returns, no purge deletes the units')
    .argument('[id...]', 'unit ids')
    .option('--filter <json>', 'hold every unit whose parent matches this MongoDB query, now or later')
    .requiredOption('--reason <text>', 'why the units are held')
    .option('--author <name>', 'who asks for it (default: your user name)')
    .action(action(async () => (await import('./holds.js')).add));
  hold
    .command('release')
    .description('release holds; they stay on record')
    .argument('[id...]', 'unit ids, or hold ids from `hold list`')
    .option('--filter <json>', 'release the holds that were placed with this filter')
    .option('--all', 'release every hold on a unit, even those placed for different reasons')
    .option('--author <name>', 'who releases them (default: your user name)')
    .action(action(async () => (await import('./holds.js')).release));
  hold
    .command('list')
    .description('list the holds in force')
    .option('--all', 'include released ones')
    .option('--limit <n>', 'show at most this many', countArgument, 1000)
    .action(action(async () => (await import('./holds.js')).list));
}
