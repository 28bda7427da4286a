import { ODS_PARENT, odsChildren } from '../model';
import { counted } from '../words';
import type { Dates } from './guesses';
import type { Field, Sample } from './sample';

export interface Link {
  collection: string;
  link: string;
  /** Of the distinct values in the sample, how many were looked up, and how many a parent has. */
  tried: number;
  found: number;
}

export interface Proposal {
  parent: Sample;
  id: string;
  dates: Dates;
  journeyType: Field | undefined;
  children: Link[];
}

/** An end date counts for more than children, since `customers` has those too. */
export function likeliestFirst(a: Proposal, b: Proposal): number {
  return Number(b.dates.ends) - Number(a.dates.ends) || b.children.length - a.children.length;
}

/** No sample can show a child that has no documents yet, and to leave it out would orphan those that come. */
export function withEmptyOdsChildren(proposal: Proposal, isEmpty: (collection: string) => boolean): Proposal {
  if (proposal.parent.collection !== ODS_PARENT.collection || proposal.id !== ODS_PARENT.id) return proposal;
  const empty = odsChildren(proposal.id).filter(({ collection }) => isEmpty(collection));
  const links = empty.map(({ collection, link }) => ({ collection, link, tried: 0, found: 0 }));
  return { ...proposal, children: [...proposal.children, ...links] };
}

/** A name as a HOCON string on one line, which makes it safe in a comment too. */
export function quoted(name: string): string {
  const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(name).replace(/[\p{C}\p{Zl}\p{Zp}]/gu, (one) => one.split('').map(escaped).join(''));
}

export function configText(database: string, proposal: Proposal, leftOut: string[]): string {
  const children = proposal.children.flatMap(({ collection, link, tried, found }) => [
    tried > 0
      ? `# ${found} of ${counted(tried, 'sampled value')} led to a parent.`
      : '# Empty so far, and part of the ODS layout.',
    `{ collection = ${quoted(collection)}, link = ${quoted(link)}${odsRole(proposal, collection)} }`,
  ]);
  const indented = (lines: string[]): string => lines.map((line) => `    ${line}\n`).join('');
  return `# Proposed by \`tidemark init\` from a sample of the database ${quoted(database)}. Check each guess.
# Every setting is described in docs/configuration.md.

# A unit of work is one parent document and its children. It is archived and purged as a whole.
tidemark.model {
  parent {
${indented(parentLines(proposal))}  }
  # Remove any child that must outlive its parent.
  children = [
${indented(children)}  ]
${leftOut.map((name) => `  # Left alone: ${quoted(name)}\n`).join('')}}

# Turn this on for \`tidemark schedule apply\` to archive each hour.
ipf.archiver.candidate-selection.enabled = false

ods.purging {
  # Turn this on once \`tidemark purge run --dry-run\` shows what you expect.
  enabled = false
  # Set your own period. This one is not taken from the data.
  retention-period = 2Y
  # Keep the units that have not finished.
  terminal-unit-of-works-only = true
}

# Even a purge that is run by hand deletes a unit only if the vault holds all of it, as it is now.
tidemark.archive.everything = true
tidemark.purge.verify = true
`;
}

function odsRole({ parent }: Proposal, child: string): string {
  if (parent.collection !== ODS_PARENT.collection) return '';
  const role = odsChildren(ODS_PARENT.id).find(({ collection }) => collection === child)?.role;
  return role ? `, role = ${role}` : '';
}

function parentLines({ parent, id, dates, journeyType }: Proposal): string[] {
  const { started, finished, ends, others } = dates;
  // An application's own `archivedAt` would be taken for the archiver's mark, and a sample cannot rule one out.
  const mark = parent.collection === ODS_PARENT.collection ? ODS_PARENT.archivedAt : 'tidemarkArchivedAt';
  return [
    `collection = ${quoted(parent.collection)}`,
    `id = ${quoted(id)}`,
    ...(journeyType ? [`journey-type = ${quoted(journeyType.path)}`] : []),
    `started-at = ${quoted(started.path)}`,
    `# Retention counts from this. It is a date in ${finished.dates} of ${counted(parent.size, 'sampled document')}.`,
    ...(ends ? [] : ['# No field is named like an end. Every document with this date will count as finished.']),
    `finished-at = ${quoted(finished.path)}`,
    ...others.map(({ path }) => `# Another date: ${quoted(path)}`),
    '# Archiving adds this field to each parent.',
    `archived-at = ${quoted(mark)}`,
  ];
}
