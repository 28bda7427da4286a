import { jsonFault } from '../json-fault';
import { Refusal } from './refusal';

const MAX_DEPTH = 64;
/** Small enough for a notification to fit one Kafka message. */
const MAX_PAYLOAD_BYTES = 512 * 1024;
/** Leaves room for indentation and for UTF-16. */
export const MAX_JSON_BYTES = 8 * MAX_PAYLOAD_BYTES;

/**
 * Refuses what `JSON.parse` would change in silence: a repeated key, and a number that it would round. A `wrapped`
 * payload is a field of the text.
 */
export function parseExactJson(text: string, source: string, { wrapped = false } = {}): unknown {
  const refusal = (line: number, problem: string): Refusal =>
    new Refusal('invalid', `${source}, line ${line}: ${problem}`);
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    const { line, reason } = jsonFault(text);
    throw refusal(line, `this is not JSON (${reason}). Correct it.`);
  }
  const flaw = firstFlaw(text, MAX_DEPTH + (wrapped ? 1 : 0));
  if (flaw) throw refusal(text.slice(0, flaw[0]).split('\n').length, flaw[1]);
  return json;
}

function firstFlaw(text: string, maxDepth: number): [at: number, problem: string] | undefined {
  const open: Array<Set<string>> = [];
  const tokens = /["[\]{}:]|-?\d[\d.eE+-]*/g;
  let lastString = '';
  for (let match = tokens.exec(text); match; match = tokens.exec(text)) {
    const [token, at] = [match[0], match.index];
    if (token === '"') {
      let end = at + 1;
      while (text[end] !== '"') end += text[end] === '\\' ? 2 : 1;
      lastString = text.slice(at, (tokens.lastIndex = end + 1));
    } else if (token === ':') {
      const [keys, key] = [open.at(-1), JSON.parse(lastString) as string];
      if (keys?.has(key)) return [at, `the key ${lastString.slice(0, 60)} is given twice. Keep one of them.`];
      keys?.add(key);
    } else if (token === '{' || token === '[') {
      if (open.push(new Set()) > maxDepth) return [at, `it nests more than ${MAX_DEPTH} deep. Flatten it.`];
    } else if (token === '}' || token === ']') open.pop();
    else if (digitsOf(token) !== digitsOf(String(Number(token)))) {
      return [at, `the number ${token.slice(0, 60)} would be rounded. Put it in quotes.`];
    }
  }
  return undefined;
}

function digitsOf(number: string): string {
  const digits = number.replace(/e.*|[-.]/gi, '').replace(/^0+/, '');
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return digits.slice(0, end);
}

/** A payload is stored as text, so that any key, `$` and dots included, comes back as it was given. */
export function payloadText(payload: unknown): string {
  const text = JSON.stringify(payload);
  const bytes = Buffer.byteLength(text);
  if (bytes <= MAX_PAYLOAD_BYTES) return text;
  throw new Refusal(
    'tooLarge',
    `The payload has ${bytes} bytes, and the limit is ${MAX_PAYLOAD_BYTES / 1024} KiB. Split it into several settings.`,
  );
}
