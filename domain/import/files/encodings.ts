import { isAscii, isUtf8 } from 'node:buffer';
import { fileErrors } from './errors';
import type { Warn } from './format';

export const WINDOWS_1252 = 'windows-1252';

/** From 0x80 on. Node 20's own decoder reads these bytes as Latin-1. */
const WINDOWS_EXTRAS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

export const WARNINGS = {
  damagedUtf8: 'Some bytes are not valid UTF-8, and were replaced by \ufffd.',
  windows1252: 'The record is not UTF-8, and was read as Windows-1252. Check its accented letters.',
};

export function decodeAs(encoding: string, bytes: Buffer): string {
  if (encoding !== WINDOWS_1252) return new TextDecoder(encoding).decode(bytes);
  return bytes.toString('latin1').replace(/[\x80-\x9f]/g, (byte) => WINDOWS_EXTRAS.charAt(byte.charCodeAt(0) - 0x80));
}

/** Other encodings make a valid sequence only by rare chance. */
export function isDamagedUtf8(bytes: Buffer): boolean {
  let balance = 0;
  for (const character of bytes.toString()) {
    if (character > '\x7f') balance += character === '\ufffd' ? -1 : 1;
  }
  return balance > 0;
}

/** Reads UTF-8, or else the legacy encoding that the file declares, or else Windows-1252. */
export function decodeText(bytes: Buffer, warn: Warn, declared?: string): string {
  if (isUtf8(bytes)) return bytes.toString();
  if (declared) return decodeAs(declared, bytes);
  const damaged = isDamagedUtf8(bytes);
  warn(damaged ? WARNINGS.damagedUtf8 : WARNINGS.windows1252);
  return damaged ? bytes.toString() : decodeAs(WINDOWS_1252, bytes);
}

/** The standard name of a declared encoding, or nothing for Unicode. */
export function legacyEncodingOf(label: string): string | undefined {
  try {
    const { encoding } = new TextDecoder(label);
    return encoding.startsWith('utf-') ? undefined : encoding;
  } catch {
    throw fileErrors.unknownEncoding({ encoding: label });
  }
}

/** An editor that saves as UTF-8 leaves a declaration of Latin-1 or ASCII as it was. */
export function decodeDeclared(bytes: Buffer, warn: Warn, declared: string): string {
  if (declared !== WINDOWS_1252 || isAscii(bytes) || !isUtf8(bytes)) return decodeAs(declared, bytes);
  warn('The file declares another encoding, but the record is UTF-8, and was read as such.');
  return bytes.toString();
}
