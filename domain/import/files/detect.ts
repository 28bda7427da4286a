import type { Block } from './blocks';
import { EdifactFormat } from './edifact-file';
import { fileErrors } from './errors';
import { type Format, skipBlanks } from './format';
import { ISO_2709, looksLikeIso2709 } from './iso2709-file';
import { JsonFormat } from './marc-json-file';
import { XmlFormat } from './marcxml-file';
import { MRK } from './mrk';

const MARC_XML = /<(?:[\w.-]+:)?(?:leader|controlfield|datafield|collection|OAI-PMH|searchRetrieveResponse)[\s/>]/;
const DECLARED_ENCODING = /^<\?xml[^>]*?encoding\s*=\s*["']([^"'>]*)/;
/** The record is the first object, and its leader or fields come before anything nested. */
const MARC_JSON = /^(?:\[\s*)?\{(?:[^{[]|\[[^{[\]]*\]|\{[^{}]*\}){0,5000}?"(?:leader|fields)"\s*:|^\[\s*\]\s*$/;
const EDIFACT = /^UNA[^A-Za-z0-9]{6}|^UN[BH]\+/;

const OTHER_FILES: [RegExp, string][] = [
  [/^PK[^ -~]{2}/, 'a ZIP archive or an office document'],
  [/^%PDF/, 'a PDF document'],
  [/^<(?:!doctype html|html)/i, 'a web page'],
  [/^<[?!\w]/, 'XML, but not MARCXML'],
  [/^[[{]\s*[[{"]/, 'JSON, but not MARC-in-JSON records'],
  [/^[\s -\xff]*$/, 'plain text'],
];

/** Goes by the first block alone. */
export function detectFormat({ bytes, last, damage }: Block, wasUtf16: boolean): Format {
  const whole = bytes.toString('latin1');
  const text = whole.slice(skipBlanks(whole, 0));
  if (text.startsWith('<') && MARC_XML.test(text)) {
    const marked = wasUtf16 || whole.startsWith('\xef\xbb\xbf');
    return new XmlFormat(marked ? undefined : DECLARED_ENCODING.exec(text)?.[1]);
  }
  if (MARC_JSON.test(text)) return new JsonFormat();
  if (EDIFACT.test(text)) return new EdifactFormat();
  if (looksLikeIso2709(text)) return ISO_2709;
  if (/^[ \t]*=(?:LDR|00[01]) /m.test(text)) return MRK;
  if (damage) throw damage;
  if (text === '' && last) throw fileErrors.empty();
  throw fileErrors.unknownFormat({
    what: OTHER_FILES.find(([sign]) => sign.test(text))?.[1] ?? 'in an unknown format',
  });
}
