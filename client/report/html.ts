import { figure } from '../../domain/words';
import { printable } from '../output';

/** Text that is HTML already. All other text is escaped on its way into the page. */
export class Markup {
  constructor(readonly source: string) {}
}

export type Content = Markup | string | number | false | null | undefined | Content[];

const MAX_CELL_LENGTH = 1000;

export function markup(parts: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(parts.map((part, i) => part + sourceOf(values[i])).join(''));
}

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (Array.isArray(content)) return content.map(sourceOf).join('');
  if (content === false || content === null || content === undefined) return '';
  return printable(String(content)).replace(/[&<>"']/g, (special) => `&#${special.charCodeAt(0)};`);
}

export function paragraph(...content: Content[]): Markup {
  return markup`<p>${content}</p>`;
}

/** Keeps a date or a status on one line. */
export function unbroken(text: string, style = ''): Markup {
  return markup`<span class="unbroken ${style}">${text}</span>`;
}

/** Nothing without rows. `total` is how many rows there would be without a limit. */
export function grid(head: string[], rows: Content[][], total = rows.length): Content {
  const kinds = head.map((_, i) => (typeof rows[0]?.[i] === 'number' ? 'number' : 'text'));
  const cell = (value: Content, i: number): Markup => markup`<td class="${kinds[i]}">${shown(value)}</td>`;
  return (
    rows.length > 0 && [
      markup`<div class="scroll"><table><thead><tr>${head.map((name, i) => markup`<th class="${kinds[i]}">${name}</th>`)}</tr></thead>`,
      markup`<tbody>${rows.map((row) => markup`<tr>${row.map(cell)}</tr>\n`)}</tbody></table></div>`,
      total > rows.length && paragraph(`The table has ${figure(rows.length)} of ${figure(total)}.`),
    ]
  );
}

function shown(value: Content): Content {
  if (typeof value === 'number') return figure(value);
  return typeof value === 'string' && value.length > MAX_CELL_LENGTH ? `${value.slice(0, MAX_CELL_LENGTH)}…` : value;
}
