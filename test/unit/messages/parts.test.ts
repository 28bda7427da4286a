import fc from 'fast-check';
import { Reassembler, splitMessage } from '../../../domain/parts';
import { SEEDED } from '../documents';

const split = (text, maxBytes = 2) =>
  splitMessage({ key: 'k', value: Buffer.from(text), headers: { h: '1' } }, maxBytes);

/** Reads the messages as one partition, from offset 0. */
function read(messages) {
  const reassembler = new Reassembler();
  const whole = messages.flatMap((message, offset) => reassembler.add({ timestampMs: 0, offset, ...message }) ?? []);
  return {
    texts: whole.map(({ value, intact }) => (intact ? value.toString() : 'damaged')),
    resumeAt: reassembler.resumeOffset(messages.length),
  };
}

test('a value at the limit stays whole, and gains only its CRC-32C', () => {
  const headers = { h: '1', 'tidemark-crc32c': 'e3069283' };
  expect(split('123456789', 9)).toEqual([{ key: 'k', value: Buffer.from('123456789'), headers }]);
});

test('a value above the limit becomes numbered parts with one key and one id', () => {
  const parts = split('123456789', 8);
  const id = parts[0].headers['tidemark-message'];
  const shared = { h: '1', 'tidemark-crc32c': 'e3069283', 'tidemark-parts': '2', 'tidemark-message': id };
  expect(parts).toEqual([
    { key: 'k', value: Buffer.from('12345678'), headers: { ...shared, 'tidemark-part': '1' } },
    { key: 'k', value: Buffer.from('9'), headers: { ...shared, 'tidemark-part': '2' } },
  ]);
});

const [a1, a2, a3] = split('abcdef');
const [b1, b2] = split('wxyz');
const [small] = split('s');
const later = (message, timestampMs) => ({ ...message, timestampMs });

test.each([
  ['interleaved messages each come out whole', [a1, b1, small, a2, b2, a3], ['s', 'wxyz', 'abcdef'], 6],
  ['repeated parts count once', [a1, a2, a1, a2, a3], ['abcdef'], 5],
  ['parts are joined by number', [a1, a3, a2], ['abcdef'], 3],
  ['a repeated tail gives no second message', [b1, b2, b2], ['wxyz'], 3],
  ['a tail without its head holds nothing back', [a2, a3, small], ['s'], 3],
  ['a restart begins at the oldest unfinished head', [small, a1, b1, a1, b2], ['s', 'wxyz'], 1],
  ['a set is awaited for an hour', [a1, later(small, 3_600_000)], ['s'], 0],
  ['a set is given up after an hour', [a1, later(small, 3_600_001)], ['s'], 2],
  ['a second sending is not mixed with a broken first', [a1, ...split('abcdef')], ['abcdef'], 0],
  ['a changed part fails the checksum', [b1, { ...b2, value: Buffer.from('yZ') }], ['damaged'], 2],
  ['a changed whole message fails the checksum', [{ ...small, value: Buffer.from('S') }], ['damaged'], 1],
  ["another producer's message needs no checksum", [{ ...small, headers: {} }], ['s'], 1],
  ['an empty value is a message', split(''), [''], 1],
])('%s', (_name, messages, texts, resumeAt) => expect(read(messages)).toEqual({ texts, resumeAt }));

test('no message is lost to a restart, wherever it falls and however parts interleave', () => {
  const texts = fc.uniqueArray(fc.string(), { minLength: 1, maxLength: 5 });
  const property = fc.property(texts, fc.infiniteStream(fc.nat()), fc.nat(), (sent, choices, crashAt) => {
    const log = [];
    for (let open = sent.map((text) => split(text)); open.length > 0; open = open.filter((set) => set.length > 0)) {
      log.push(open[choices.next().value % open.length].shift());
    }
    const before = read(log.slice(0, crashAt % (log.length + 1)));
    const after = read(log.slice(before.resumeAt));
    expect(new Set([...before.texts, ...after.texts])).toEqual(new Set(sent));
  });
  fc.assert(property, SEEDED);
});
