import { decodeDeclared, decodeText, legacyEncodingOf } from './encodings';
import { fileErrors } from './errors';
import { badPiece, type Format, matchFrom, type Piece, type Window } from './format';
import { readMarcXml } from './marcxml';
import { MARC_NAMESPACE } from './marcxml-writer';

const TAG_NAME = /^<(\/?)((?:[\w.-]+:)?([\w.-]*))/;
const TAG_END = />|(?=<)/g;
const MARC_ELEMENT = /^(?:record|leader|controlfield|datafield|subfield)$/;
const FIELD_TAG = /<(?:[\w.-]{1,100}:)?(?:leader|controlfield|datafield|subfield)[\s/>]/;
const LANDMARK = /<!--|<!\[CDATA\[|<(\/?)(?:[\w.-]{1,100}:)?(record|collection)(?:\s[^<>]*|\/)?>/g;
const PREFIX = /<([A-Za-z_][\w.-]{0,99}):|\s([A-Za-z_][\w.-]{0,99}):[\w.-]+=["']/g;
/** How each kind of markup that may hide tags opens and closes. */
const HIDING: [RegExp, RegExp][] = [
  [/<!--/y, /-->/g],
  [/<!\[CDATA\[/y, /\]\]>/g],
  [/<\?/y, /\?>/g],
  [/<!DOCTYPE[^[<>]*\[/y, /\]\s*>/g],
];

/** Finds the innermost `record` elements, whatever their prefix and whatever wraps them. */
export class XmlFormat implements Format {
  readonly name = 'MARCXML';
  readonly positions = 'line';
  readonly recordStart = /<(?:[\w.-]{1,100}:)?record[\s>]|<\/(?:[\w.-]{1,100}:)?collection>/g;
  private readonly legacyEncoding?: string;
  private openRoot?: string;

  constructor(private readonly declaredEncoding = 'UTF-8') {
    this.legacyEncoding = legacyEncodingOf(declaredEncoding);
  }

  cut(window: Window, start: number): Piece | undefined {
    const { text } = window;
    const next = text.indexOf('<', start);
    if (next !== start) return { end: next < 0 ? text.length : next };
    const hiddenEnd = endOfHidden(text, start);
    if (hiddenEnd !== undefined) return hiddenEnd < 0 ? this.cutOff(window) : { end: hiddenEnd };
    if (!matchFrom(TAG_END, text, start + 1)) return this.cutOff(window);
    const end = TAG_END.lastIndex;
    const whole = text.slice(start, end);
    const [, closing, name, localName = ''] = TAG_NAME.exec(whole) ?? [];
    if (closing) {
      if (name === this.openRoot) this.openRoot = undefined;
    } else if (localName === 'record' && whole.endsWith('/>')) {
      return this.record(end);
    } else if (MARC_ELEMENT.test(localName)) {
      return this.cutRecord(window, end, localName !== 'record');
    } else if (localName && !whole.endsWith('/>')) {
      this.openRoot ??= name;
    }
    return { end };
  }

  missingEnd(): string | undefined {
    return this.openRoot && `</${this.openRoot}>`;
  }

  /** The prefixes were declared by elements that are not kept, so they are declared anew. */
  join(records: Buffer[]): Buffer {
    const prefixes = new Set(
      records.flatMap((raw) =>
        [...raw.toString('latin1').matchAll(PREFIX)].map(([, element, attribute]) => element ?? attribute),
      ),
    );
    const declarations = [...prefixes]
      .filter((prefix) => prefix !== 'xml' && prefix !== 'xmlns')
      .map(
        (prefix) =>
          ` xmlns:${prefix}="${prefix === 'xsi' ? 'http://www.w3.org/2001/XMLSchema-instance' : MARC_NAMESPACE}"`,
      );
    const encoding = this.legacyEncoding ? this.declaredEncoding : 'UTF-8';
    const head = `<?xml version="1.0" encoding="${encoding}"?>\n<collection xmlns="${MARC_NAMESPACE}"${declarations.join('')}>\n`;
    const lineBreak = Buffer.from('\n');
    return Buffer.concat([
      Buffer.from(head),
      ...records.flatMap((raw) => [raw, lineBreak]),
      Buffer.from('</collection>\n'),
    ]);
  }

  private cutRecord(window: Window, afterTag: number, startsWithField: boolean): Piece | undefined {
    const { text } = window;
    let [at, hasFields] = [afterTag, startsWithField];
    for (let found; at >= 0 && (found = matchFrom(LANDMARK, text, at));) {
      const [whole, closing, name] = found;
      if (closing && name === 'record') return this.record(found.index + whole.length);
      hasFields ||= FIELD_TAG.test(text.slice(at, found.index));
      if (name) {
        // OAI-PMH and SRU put a `record` of their own around each MARC record.
        return hasFields ? badPiece(found.index, fileErrors.cutOff({ end: '</record>' })) : { end: afterTag };
      }
      at = endOfHidden(text, found.index) ?? -1;
    }
    return this.cutOff(window);
  }

  private record(end: number): Piece {
    const encoding = this.legacyEncoding;
    return {
      end,
      read: (raw, warn) => {
        const xml = encoding ? decodeDeclared(raw, warn, encoding) : decodeText(raw, warn);
        if (FIELD_TAG.test(xml)) return readMarcXml(xml, warn);
        const deleted = /status\s*=\s*["']deleted/.test(xml);
        throw fileErrors.unsupportedType({
          what: deleted ? 'the notice of a deleted record' : 'a record without MARC fields',
        });
      },
    };
  }

  private cutOff({ text, last }: Window): Piece | undefined {
    if (!last) return undefined;
    this.openRoot = undefined;
    return badPiece(text.length, fileErrors.cutOff({ end: 'closing tag' }));
  }
}

/** Returns -1 if a comment or the like starts here and does not end, and nothing if none starts. */
function endOfHidden(text: string, start: number): number | undefined {
  const closing = HIDING.find(([opening]) => matchFrom(opening, text, start))?.[1];
  if (!closing) return undefined;
  return matchFrom(closing, text, start + 2) ? closing.lastIndex : -1;
}
