import type { Command } from 'commander';
import type { VersionView } from '../../domain/settings/views';
import { action, DETACH, instantArgument } from '../action';
import type { Session } from '../session';

const ENTITY = ['--entity <name>', 'the processing entity'] as const;
const ASK = ['--request-approval', 'wait for an approval, even if the type needs none'] as const;

/** The version that is in effect now, for another system's command. */
export async function currentSetting(session: Session, type: string, key: string): Promise<VersionView> {
  return (await (await import('./read.js')).readerOf(session)).get(type, key);
}

export function addSettingsCommands(program: Command): void {
  const settings = program
    .command('settings')
    .description('keep settings, with approvals and history')
    .option('--as <user>', 'who makes the change or the decision (default: your user name)');
  const add = (usage: string, description: string): Command => settings.command(usage).description(description);
  add('put <type> <key> <file>', 'create or update a setting from a JSON file')
    .option('--from <time>', 'make it active from this time on', instantArgument)
    .option(...ENTITY)
    .option(...ASK)
    .action(action(async () => (await import('./change.js')).put));
  add('delete <type> <key>', 'delete a setting; its history stays')
    .option('--scheduled', 'delete only its scheduled version')
    .option(...ENTITY)
    .option(...ASK)
    .action(action(async () => (await import('./change.js')).remove));
  add('approve <approval>', "approve someone else's change, and apply it").action(
    action(async () => (await import('./change.js')).approve),
  );
  add('reject <approval>', 'reject a change, or withdraw your own').action(
    action(async () => (await import('./change.js')).reject),
  );
  add('get <type> <key>', 'show a setting')
    .option('--scheduled', 'show its scheduled version')
    .option(...ENTITY)
    .action(action(async () => (await import('./read.js')).get));
  add('list <type>', "list a type's settings")
    .option('--scheduled', 'list the scheduled versions')
    .option(...ENTITY)
    .action(action(async () => (await import('./read.js')).list));
  add('history <type> <key>', 'list every version of a setting, oldest first')
    .option(...ENTITY)
    .action(action(async () => (await import('./read.js')).history));
  add('approvals [type] [key]', 'list approvals, with what each would change')
    .option('--status <status>', 'PENDING, REJECTED, APPROVED, APPLIED or CONFLICT', 'PENDING')
    .option(...ENTITY)
    .action(action(async () => (await import('./read.js')).approvals));
  add('status', 'show how far change capture has got').action(action(async () => (await import('./status.js')).status));
  add('sync', 'apply, record and announce all that waits for capture').action(
    action(async () => (await import('./status.js')).sync),
  );
  add('check', 'prove that approvals, settings and history agree')
    .option(...DETACH)
    .action(action(async () => (await import('./check.js')).check));
  add('dead-letters [id...]', 'list the changes that a processor has given up on')
    .option('--replay', 'give them to their processors again')
    .option('--processor <name>', "only this processor's")
    .action(action(async () => (await import('./dead-letters.js')).deadLetters));
}
