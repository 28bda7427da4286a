import type { Evidence } from '../../activities/monitor/evidence';
import { dayOf } from '../../domain/time';
import { minuteOf } from '../output';
import { Markup, markup } from './html';
import type { Section } from './sections';
import { STYLE } from './style';

/** Tells an earlier report from a file of the user's. */
export const GENERATOR = '<meta name="generator" content="Tidemark">';

/** A state is also a word, since a page may be printed in black. */
const STATES: Record<Section['state'], string> = {
  ok: 'OK',
  attention: 'Attention',
  unchecked: 'Skipped',
  unused: 'Not used',
};

export function page({ deployment, database, collection, fromMs, atMs }: Evidence, sections: Section[]): string {
  const amiss = sections.filter(({ state }) => state === 'attention').map(({ title }) => title.toLowerCase());
  const badge = ({ state }: Section): Markup => markup`<span class="badge ${state}">${STATES[state]}</span>`;
  const tile = (one: Section): Markup =>
    markup`<li class="${one.state}"><div>${one.body ? markup`<a href="#${one.id}">${one.title}</a>` : one.title}${badge(one)}</div><b>${one.headline}</b>${one.note}</li>\n`;
  const section = (one: Section): Markup =>
    markup`<section id="${one.id}"><h2>${one.title}${badge(one)}</h2>\n${one.body}</section>\n`;
  const isUsed = sections.some(({ body }) => body);
  return markup`<!doctype html>
<html lang="en">
<meta charset="utf-8">
${new Markup(GENERATOR)}
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Tidemark report on ${database}, ${dayOf(atMs)}</title>
<style>${new Markup(STYLE)}</style>
<header>
<h1>Tidemark report</h1>
<p><b>${database}.${collection}</b> in the deployment <b>${deployment}</b>, from ${dayOf(fromMs)} to ${minuteOf(new Date(atMs))}.
${amiss.length > 0 && markup`<span class="amiss">Needs attention: ${amiss.join(', ')}.</span>`}
${!isUsed && 'Nothing is on record. If that is a surprise, check the database and tidemark.name.'}</p>
</header>
<main>
<ul class="tiles">${sections.map(tile)}</ul>
${sections.filter(({ body }) => body).map(section)}
</main>
<footer>Written by <code>tidemark report</code> from Tidemark's records in the database. All times are UTC.</footer>
</html>
`.source;
}
