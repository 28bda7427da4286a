import { type Command, InvalidArgumentError } from 'commander';
import { action } from '../action';

function daysArgument(text: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= 366) return Number(text);
  throw new InvalidArgumentError('Give a whole number from 1 to 366.');
}

export function addReportCommand(program: Command): void {
  program
    .command('report')
    .description('write one page of evidence for an auditor')
    .requiredOption('--html <file>', 'the page to write; it replaces only an earlier report')
    .option('--days <n>', 'the UTC days to cover, ending with today', daysArgument, 30)
    .option('--no-vault-check', 'do not read the whole vault')
    .action(action(async () => (await import('./command.js')).report));
}
