import type { Warn } from './format';
import { decodeMarc8, isCharacter, LITERAL } from './marc8';

/** The names that MARCMaker gives to consecutive MARC-8 bytes. Commas part the names of one byte. */
const RUNS: [number, string][] = [
  [0x1b, 'esc'],
  [0x22, 'quot num dollar,curren percnt amp apos'],
  [0x3c, 'lt equals gt'],
  [0x5b, 'lsqb bsol rsqb'],
  [0x7b, 'lcub verbar rcub'],
  [0x8d, 'joiner nonjoin'],
  [0xa1, 'Lstrok Ostrok,Oslash Dstrok THORN AElig OElig softsign,mlprime middot flat reg plusmn Ohorn Uhorn mlrhring'],
  [0xb0, 'mllhring lstrok ostrok,oslash dstrok thorn aelig oelig hardsign,mlPrime inodot pound eth'],
  [0xbc, 'ohorn uhorn'],
  [0xc0, 'deg scriptl phono copy sharp iquest iexcl szlig,eszett euro'],
  [0xe0, 'hooka grave acute circ tilde macr breve dot uml,diaer caron ring llig rlig rcommaa dblac candra'],
  [0xf0, 'cedil ogon dotb dbldotb ringb dblunder under commab rcedil breveb ldbltil rdbltil'],
  [0xfe, 'commaa'],
];

const BYTES = new Map(
  RUNS.flatMap(([first, run]) =>
    run.split(' ').flatMap((names, i) => names.split(',').map((name) => [name, first + i] as const)),
  ),
);
const FIRST_MARK = 0xe0;
const TOKEN = /\{([\w+]{1,12})\}|[^]/gu;

/** `isMarc8` tells that the characters above ASCII are MARC-8 bytes, and not Unicode. */
export function resolveMnemonics(text: string, isMarc8: boolean, warn: Warn): string {
  if (!isMarc8 && !text.includes('{') && !text.includes('\x1b')) return text;
  const codes: number[] = [];
  for (const [token, name] of text.matchAll(TOKEN)) {
    const point = token.codePointAt(0) as number;
    const known = name ? codesOf(name) : [point < 0x80 || isMarc8 ? point : point + LITERAL];
    if (!known) warn(`${token} is not a known mnemonic, and was kept as it is.`);
    codes.push(...(known ?? Buffer.from(token)));
  }
  const decoded = decodeMarc8(codes);
  if (decoded.includes('\ufffd') && !text.includes('\ufffd'))
    warn('Some bytes are not MARC-8, and were replaced by \ufffd.');
  return decoded;
}

function codesOf(name: string): number[] | undefined {
  const byte = BYTES.get(name);
  if (byte) return [byte];
  if (/^(?:[89A-F][0-9A-F]|1B|24|5C|7B|7D)$/.test(name)) return [parseInt(name, 16)];
  const point = /^U\+[0-9A-F]{4,6}$/i.test(name) ? parseInt(name.slice(2), 16) : 0;
  if (isCharacter(point)) return [point + LITERAL];
  // A letter with its mark, such as {eacute}.
  const mark = BYTES.get(name.slice(1)) ?? 0;
  return mark >= FIRST_MARK && /^[a-z]/i.test(name) ? [mark, name.charCodeAt(0)] : undefined;
}
