import { messageOf, TidemarkError } from '../../../domain/errors';
import { parseHoconValue } from './hocon';
import type { Place } from './problems';
import { resolveTree } from './resolve';
import { fieldAt, scalar, splitKey, type SyntaxNode } from './syntax';
import type { ConfigTree } from './tree';

/** Blanks after the = belong to the value, unless there are some before it too, as in a line copied from a file. */
const ASSIGNMENT = /^\s*([\p{L}\p{N}_$.-]+)(?:=|\s+=\s*)(.*)$/su;

/**
 * Reads one `--set key=value`. The value is verbatim text, except for `null`, a list or an object.
 * Surrounding double quotes are removed and make any value text. Fails with BAD_USAGE.
 */
export function parseOverride(text: string): ConfigTree {
  const [, key, value] = ASSIGNMENT.exec(text) ?? [];
  if (key === undefined || value === undefined) {
    throw new TidemarkError('BAD_USAGE', '--set needs key=value, as in --set ods.purging.enabled=true.');
  }
  const place = { source: `--set ${key}` };
  try {
    const path = splitKey(key, place);
    return resolveTree({ kind: 'object', entries: [fieldAt(path, valueOf(value, path, place), place)], place }, {});
  } catch (error) {
    const hint = isStructured(value) ? ` If the value is meant as text, write --set '${key}="..."'.` : '';
    throw new TidemarkError('BAD_USAGE', messageOf(error) + hint);
  }
}

function valueOf(text: string, path: string[], place: Place): SyntaxNode {
  if (isStructured(text)) return parseHoconValue(text.trim(), place.source, path);
  if (text === 'null') return scalar(null, place);
  return scalar(/^".*"$/s.test(text) ? text.slice(1, -1) : text, place);
}

function isStructured(text: string): boolean {
  return /^\s*[[{]/.test(text);
}
