import { type Place, problemAt } from './problems';

type Punctuation = '{' | '}' | '[' | ']' | ',' | ':' | '=' | '+=';

export interface Token {
  kind: Punctuation | 'word' | 'quoted' | 'substitution' | 'space' | 'newline' | 'end';
  /** For a quoted string, its content with escapes applied. */
  text: string;
  place: Place;
}

const COMMENT = /(?:#|\/\/)[^\n]*/y;

const PATTERNS: [Token['kind'] | 'punctuation', RegExp][] = [
  ['newline', /\n/y],
  ['space', /[^\S\n]+/y],
  ['punctuation', /[{}[\],:=]|\+=/y],
  ['quoted', /"""[^]*?"{3,}|"(?!"")(?:[^"\\\n]|\\[^\n])*"/y],
  ['substitution', /\$\{[^}\n]*\}?/y],
  // The first branch admits the plus sign of a JSON exponent, which is otherwise reserved.
  ['word', /-?\d+(?:\.\d+)?[eE]\+\d+|(?:[^\s$"{}[\]:=,+#`^?!@*&\\/\p{Cc}\p{Cf}]|\/(?!\/))+/uy],
];

/** Splits HOCON, and so JSON, into tokens on demand, so that the first mistake is the one reported. */
export class Tokens {
  private offset = 0;
  private place: Place;
  private current: Token;

  constructor(
    private readonly text: string,
    source: string,
  ) {
    this.place = { source, line: 1 };
    this.current = this.scan();
  }

  peek(): Token {
    return this.current;
  }

  at(...kinds: Token['kind'][]): boolean {
    return kinds.includes(this.current.kind);
  }

  take(): Token {
    const token = this.current;
    this.current = this.scan();
    return token;
  }

  accept(...kinds: Token['kind'][]): Token | undefined {
    return this.at(...kinds) ? this.take() : undefined;
  }

  /** Passes blanks and line ends, and tells whether there was a line end among them. */
  skipBlank(): boolean {
    let crossedLine = false;
    while (this.at('space', 'newline')) crossedLine = this.take().kind === 'newline' || crossedLine;
    return crossedLine;
  }

  /** Takes the bracket that closes `opening` if it comes next, and refuses an end or a bracket that does not match. */
  closes(opening: Token): boolean {
    const closing = opening.kind === '{' ? '}' : ']';
    if (this.accept(closing)) return true;
    if (!this.at('end', '}', ']')) return false;
    throw problemAt(opening.place, `the ${opening.kind} opened here is never closed. Add the missing ${closing}.`);
  }

  expectEnd(): void {
    this.skipBlank();
    const { kind, place } = this.current;
    if (kind === '}' || kind === ']') {
      throw problemAt(place, `this ${kind} closes nothing. Remove it, or add the bracket that opens it.`);
    }
    if (kind !== 'end') throw problemAt(place, 'text follows the last closing bracket. Move it inside, or remove it.');
  }

  private scan(): Token {
    this.offset += this.match(COMMENT)?.length ?? 0;
    const { place } = this;
    if (this.offset === this.text.length) return { kind: 'end', text: '', place };
    for (const [kind, pattern] of PATTERNS) {
      const text = this.match(pattern);
      if (text === undefined) continue;
      this.offset += text.length;
      if (text.includes('\n')) this.place = { ...place, line: (place.line ?? 1) + text.split('\n').length - 1 };
      if (kind === 'word') this.checkWord(text);
      if (kind === 'punctuation') return { kind: text as Punctuation, text, place };
      return { kind, text: kind === 'quoted' ? unquote(text, place) : text, place };
    }
    throw problemAt(
      place,
      this.text[this.offset] === '"'
        ? 'a quoted string is never closed. Add the closing quote.'
        : 'a reserved or invisible character stands outside quotes. Put the value in double quotes, or retype it.',
    );
  }

  /** HOCON allows both of these, but reads them as something their writer hardly meant. */
  private checkWord(word: string): void {
    if (/^['‘’“”„«]/.test(word)) {
      throw problemAt(this.place, 'single and typographic quotes do not quote. Use straight double quotes.');
    }
    if (this.match(COMMENT) !== undefined) {
      throw problemAt(
        this.place,
        'a # or // would cut unquoted text short. Put the value in double quotes, or a space before the comment.',
      );
    }
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.offset;
    return pattern.exec(this.text)?.[0];
  }
}

function unquote(text: string, place: Place): string {
  if (text.startsWith('"""')) return text.slice(3, -3);
  try {
    return JSON.parse(text.replaceAll('\t', '\\u0009')) as string;
  } catch {
    // The parser's own error quotes the string, so it is not kept as a cause.
    throw problemAt(place, 'a quoted string has a bad escape or a control character. Write a backslash as \\\\.');
  }
}
