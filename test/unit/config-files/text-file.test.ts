import { execFileSync } from 'node:child_process';
import { open, writeFile } from 'node:fs/promises';
import { readTextFile } from '../../../platform/text-file';
import { expectRefusal, write } from './fixtures';

const TEXT = 'name = "Café Ω 🌊"\n# срок хранения\n';
const le = (text) => Buffer.from(text, 'utf16le');
const decode = (bytes, maxBytes = 1000) => readTextFile(write({ 'a.txt': bytes }), { maxBytes });

test.each([
  ['UTF-8', TEXT],
  ['UTF-8 with a mark', `\ufeff${TEXT}`],
  ['CRLF', TEXT.replaceAll('\n', '\r\n')],
  ['CR', TEXT.replaceAll('\n', '\r')],
  ['UTF-16 LE', le(TEXT)],
  ['UTF-16 BE', le(TEXT).swap16()],
  ['UTF-16 LE with a mark', le(`\ufeff${TEXT}`)],
  ['UTF-16 BE with a mark', le(`\ufeff${TEXT}`).swap16()],
])('%s is decoded', async (_name, bytes) => {
  expect(await decode(bytes)).toBe(TEXT);
});

test.each([
  ['a code page', Buffer.concat([Buffer.from('\ufffd\r\n\r'), Buffer.from([0xe9, 10])]), /line 3: .* valid UTF-8/],
  ['a cut UTF-8 character', Buffer.from('a\n\ufffd').subarray(0, -1), /line 2: .* valid UTF-8/],
  ['a cut UTF-16 character', le('\ufeffa\nb').subarray(0, -1), /line 2: .* valid UTF-16/],
  ['a lone surrogate', le('\ufeffa\n\ud800\n'), /line 2: .* valid UTF-16/],
  ['UTF-32', Buffer.from([0xff, 0xfe, 0, 0, 97, 0, 0, 0]), /line 1: a NUL/],
  ['UTF-16 appended to UTF-8', Buffer.concat([Buffer.from('a = 1\n'), le('b = 2\nc = 3\n')]), /line 2: a NUL/],
])('%s is refused with its line', (_name, bytes, message) => expectRefusal(decode(bytes), message, 'BAD_INPUT'));

test('the limit is exact', async () => {
  expect(await decode('abc', 3)).toBe('abc');
  await expectRefusal(decode('abcd', 3), /limit of 3 bytes/, 'BAD_INPUT');
});

(process.platform === 'win32' ? describe.skip : describe)('a pipe', () => {
  function makePipe() {
    const path = `${write({ a: '' })}.pipe`;
    execFileSync('mkfifo', [path]);
    return path;
  }

  test('is read to its end', async () => {
    const [path, long] = [makePipe(), TEXT.repeat(5000)];
    const [text] = await Promise.all([readTextFile(path, { maxBytes: 2 ** 20 }), writeFile(path, long)]);
    expect(text).toBe(long);
  });

  test('is refused past the limit while its writer is still open', async () => {
    const path = makePipe();
    const refusal = expectRefusal(readTextFile(path, { maxBytes: 3 }), /limit/, 'BAD_INPUT');
    const writer = await open(path, 'w');
    await writer.write('abcd');
    await refusal.finally(() => writer.close());
  });
});
