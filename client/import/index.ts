import { type Command, InvalidArgumentError, Option } from 'commander';
import { TENANT } from '../../domain/import/job';
import { action, countArgument, DETACH } from '../action';

const JOB = ['<job>', 'a job id, or "latest"'] as const;

function tenantArgument(text: string): string {
  if (TENANT.test(text)) return text;
  throw new InvalidArgumentError('Give up to 31 small letters, digits and underscores, beginning with a letter.');
}

export function addImportCommands(program: Command): void {
  const group = program.command('import').description('run MARC and EDIFACT files through FOLIO job profiles');
  const command = (name: string, description: string): Command =>
    group
      .command(name)
      .description(description)
      .option('--tenant <id>', 'whose data (default: tidemark.import.tenant)', tenantArgument);
  const withLibrary = (one: Command): Command =>
    one
      .option('--rules <file>', "the library's bib-to-Instance rules")
      .option(
        '--reference <path>',
        "the library's reference data, as a file or a folder; repeatable",
        (path, earlier: string[] = []) => [...earlier, path],
      )
      .option('--protections <file>', "the library's field protections");

  withLibrary(command('run', 'import a file'))
    .argument('<file>', 'ISO 2709, MARCXML, MARC-in-JSON, mrk or EDIFACT, plain or gzipped')
    .option('--profile <file>', 'a job profile snapshot (default: create instances, or invoices)')
    .addOption(new Option('--profile-name <name>', 'a job profile that is stored as a setting').conflicts('profile'))
    .option('--user <name>', 'who runs the job, as a name or a UUID (default: your user name)')
    .option('--dry-run', 'change no entity; count and journal what would happen')
    .option(...DETACH)
    .action(action(async () => (await import('./run.js')).run));
  withLibrary(command('validate', 'check a job profile'))
    .argument('<profile>', 'a job profile snapshot')
    .action(action(async () => (await import('./validate.js')).validate));
  command('wait', 'follow a job to its end')
    .argument(...JOB)
    .action(action(async () => (await import('./wait.js')).wait));
  command('jobs', 'list the recent jobs')
    .option('--limit <n>', 'show at most this many', countArgument, 20)
    .action(action(async () => (await import('./jobs.js')).jobs));
  command('journal', "show each record's journey")
    .argument(...JOB)
    .option('--errors', 'only the records that failed')
    .option('--csv [file]', 'write it as CSV, to a new file or to stdout')
    .option('--failed <file>', 'write the failed records to a new file, in the format that they came in')
    .action(action(async () => (await import('./journal.js')).journal));
  command('export', 'write entities to stdout as JSON Lines, or MARC records')
    .argument('<kind>', 'instances, holdings, items, orders, invoices or marc')
    .addOption(new Option('--format <format>', 'for marc (default: iso2709)').choices(['iso2709', 'xml', 'json']))
    .action(action(async () => (await import('./export.js')).exportKind));
}
