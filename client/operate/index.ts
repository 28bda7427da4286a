import type { Command } from 'commander';
import { SYSTEMS } from '../../domain/names';
import { action, countArgument, DETACH, type Handler } from '../action';

const ORDERS = {
  cancel: 'end a workflow cleanly',
  pause: 'stop a workflow until it is resumed',
  resume: 'let a paused workflow go on',
};

export function addOperatorCommands(program: Command): void {
  const add = (name: string, description: string): Command => program.command(name).description(description);
  add('demo', 'show each system at work, with samples on the local servers').action(
    action(async () => (await import('./demo.js')).demo),
  );
  add('init', 'inspect the database, and write a config for it')
    .argument('[file]', 'a new file (default: tidemark.conf)')
    .option('--parent <collection>', 'the collection with one document for each unit of work (default: the likeliest)')
    .action(action(async () => (await import('../init/command.js')).init));
  add('up', 'start the local Temporal, Kafka and MongoDB').action(
    action(async () => (await import('./servers.js')).up),
  );
  add('down', 'stop them; their data stays').action(action(async () => (await import('./servers.js')).down));
  add('doctor', 'check config, connections, indexes and topics').action(
    action(async () => (await import('./doctor.js')).doctor),
  );
  add('worker', 'host workers until stopped')
    .option('--only <systems>', `any of ${SYSTEMS.join(',')}`)
    .action(action(async () => (await import('./worker.js')).worker, { service: true }));
  addScheduleCommands(add('schedule', 'manage Schedules and continuous workflows'));
  add('list', 'list recent workflows')
    .option('--running', 'only those that are running')
    .option('--limit <n>', 'show at most this many', countArgument, 30)
    .action(action(async () => (await import('../runs/inspect.js')).list));
  add('status', 'show one workflow, or an overview')
    .argument('[id]', 'a workflow id')
    .action(action(async () => (await import('./status.js')).status));
  for (const order of ['cancel', 'pause', 'resume'] as const) {
    const steer: Handler = async (session, [id = '']) => (await import('../runs/steer.js')).steer(session, order, id);
    add(order, ORDERS[order])
      .argument('<id>', 'a workflow id')
      .action(action(() => Promise.resolve(steer)));
  }
}

function addScheduleCommands(schedule: Command): void {
  const name = ['[name]', 'an id from `schedule list`, or its start, such as purge (default: all)'] as const;
  schedule
    .command('apply')
    .description('create, update and remove them to match the config')
    .option('--detach', 'in TTL mode, do not wait for every unit to get its expiry')
    .action(action(async () => (await import('../schedules/commands.js')).apply));
  schedule
    .command('list')
    .description('list them, with their next runs')
    .action(action(async () => (await import('../schedules/commands.js')).list));
  schedule
    .command('trigger')
    .description('run now')
    .argument(...name)
    .option(...DETACH)
    .action(action(async () => (await import('../schedules/commands.js')).trigger));
  const changes = { pause: 'start no more runs', resume: 'start runs again', delete: 'remove, until the next apply' };
  for (const order of ['pause', 'resume', 'delete'] as const) {
    schedule
      .command(order)
      .description(changes[order])
      .argument(...name)
      .action(action(async () => (await import('../schedules/commands.js')).change(order)));
  }
}
