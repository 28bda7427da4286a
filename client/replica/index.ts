import type { Command } from 'commander';
import { action, countArgument, DETACH } from '../action';

const TO = [
  '--to <url>',
  "the replica's MongoDB URL, or its name if it is served elsewhere (default: $TIDEMARK_REPLICA_URL)",
] as const;
const TYPES = ['<type...>', "the Source's collections, or its types"] as const;

export function addReplicaCommands(program: Command): void {
  const group = program.command('replica').description('load a copy over Kafka, prove that it matches, and repair it');
  const command = (name: string, description: string): Command => group.command(name).description(description);
  command('init', 'load types into a replica, with their indexes')
    .argument(...TYPES)
    .option(...TO)
    .option(...DETACH)
    .action(action(async () => (await import('./init.js')).init));
  command('verify', 'compare samples from both sides (Offline TKD), or everything')
    .argument(...TYPES)
    .option(...TO)
    .option('--full', 'compare every document')
    .option('--repair', 'make the replica match a fresh read of the Source, which may delete from it')
    .option(...DETACH)
    .action(action(async () => (await import('./verify.js')).verify));
  command('fetch', 'make one document of the replica match the Source (Online TKD)')
    .argument('<type>', 'a collection')
    .argument('<key>', 'its _id: 42, abc, \'"42"\', an ObjectId in hex, or Extended JSON')
    .option(...TO)
    .option(...DETACH)
    .action(action(async () => (await import('./fetch.js')).fetch));
  command('report', 'show the newest verifications')
    .argument('[type]', 'show this one, with its findings')
    .option('--to <url>', 'only those of this replica')
    .option('--limit <n>', 'show at most this many findings', countArgument, 1000)
    .action(action(async () => (await import('./report.js')).report));
  command('source', 'serve the configured database as a zone of the Source, until stopped')
    .option('--zone <name>', 'default: tidemark.replica.source.zone')
    .action(action(async () => (await import('./roles.js')).source, { service: true }));
  command('serve', 'serve a database as a replica, until stopped')
    .option('--to <url>', "the replica's MongoDB URL (default: $TIDEMARK_REPLICA_URL)")
    .action(action(async () => (await import('./roles.js')).replica, { service: true }));
}
