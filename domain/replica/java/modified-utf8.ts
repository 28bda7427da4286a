// Java encodes each UTF-16 unit alone, so an emoji takes six bytes, and it spells NUL with two.

export function modifiedUtf8Length(text: string): number {
  let length = text.length;
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i);
    if (unit >= 0x80 || unit === 0) length += unit >= 0x800 ? 2 : 1;
  }
  return length;
}

/** Writes into room that the caller has reserved, and returns where the text ends. */
export function putModifiedUtf8(bytes: Buffer, at: number, text: string): number {
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i);
    if (unit < 0x80 && unit !== 0) {
      bytes[at++] = unit;
      continue;
    }
    if (unit < 0x800) {
      bytes[at++] = 0xc0 | (unit >> 6);
    } else {
      bytes[at++] = 0xe0 | (unit >> 12);
      bytes[at++] = 0x80 | ((unit >> 6) & 0x3f);
    }
    bytes[at++] = 0x80 | (unit & 0x3f);
  }
  return at;
}

/** Returns undefined for bytes that Java refuses too. */
export function modifiedUtf8Text(bytes: Buffer, from: number, to: number): string | undefined {
  let seen = 0;
  for (let at = from; at < to; at++) seen |= bytes[at]!;
  if (seen < 0x80) return bytes.toString('latin1', from, to);

  const units = Buffer.allocUnsafe((to - from) * 2);
  let length = 0;
  for (let at = from; at < to;) {
    let unit = bytes[at++]!;
    if (unit >= 0x80) {
      const end = at + (unit < 0xe0 ? 1 : 2);
      if (unit < 0xc0 || unit >= 0xf0 || end > to) return undefined;
      for (unit &= 0x1f; at < end; at++) {
        if ((bytes[at]! & 0xc0) !== 0x80) return undefined;
        unit = (unit << 6) | (bytes[at]! & 0x3f);
      }
    }
    units[length++] = unit;
    units[length++] = unit >> 8;
  }
  return units.toString('utf16le', 0, length);
}
