import { execFile, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import fc from 'fast-check';
import { fromJava, toJava } from '../../../domain/replica/java';
import { SEEDED, withCode } from '../documents';
import { anyObject, container, loadResult, part, SAMPLES } from './java-samples';

const hasJdk = spawnSync('sh', ['-c', 'command -v javac']).status === 0;
if (!hasJdk) process.stderr.write('Skipping the comparison with a JVM, since no JDK is installed.\n');

(hasJdk ? describe : describe.skip)('against a JVM', () => {
  const payload = Buffer.alloc(16 * 2 ** 20, Buffer.from(Array.from({ length: 251 }, (_, i) => i)));
  const large = toJava('LoadResult', loadResult('OK', container('k', 0n, [], payload)));
  const ours = [...SAMPLES.map((sample) => sample.slice(1)), ...fc.sample(anyObject, SEEDED)]
    .map(([name, value]) => toJava(name, value))
    .concat([large]);
  let folder;
  const javaMade = (sample) => readFileSync(join(folder, `${sample}.java-made`));

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'tidemark-java-'));
    ours.forEach((bytes, n) => writeFileSync(join(folder, `${n}.ours`), bytes));
    const quickStart = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];
    await promisify(execFile)('java', [...quickStart, join(__dirname, 'java-peer.java'), folder]);
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  test.each(SAMPLES)('%s: we write the bytes that Java writes, and read them', (sample, name, value) => {
    expect(toJava(name, value).toString('hex')).toBe(javaMade(sample).toString('hex'));
    expect(fromJava(name, javaMade(sample))).toEqual(value);
  });

  test('so too with a payload of 16 MiB', () => {
    expect(large.equals(javaMade('large'))).toBe(true);
    expect(fromJava('LoadResult', javaMade('large')).dataContainers[0].data.equals(payload)).toBe(true);
  });

  test('Java reads whatever we write, and writes it back unchanged', () => {
    const changed = [...ours.keys()].filter((n) => !ours[n].equals(readFileSync(join(folder, `${n}.echo`))));
    expect(changed).toEqual([]);
  });

  test("the JDK's usual lists are read, and a null one as empty", () => {
    const { dataContainers } = fromJava('LoadResult', javaMade('lists'));
    const expected = ['', '', 'a', 'abc', 'a', '', '', 'a', 'ab', ''].map((letters) => [...letters]);
    expect(dataContainers.map(({ updAttrs }) => updAttrs)).toEqual(expected);
  });

  test('back-references to strings, lists, arrays and containers are followed', () => {
    const first = container('CREATE', 7n, ['orders'], Buffer.of(1));
    expect(fromJava('LoadResult', javaMade('shared'))).toEqual(loadResult('OK', first, first, { ...first, key: 'k' }));
  });

  test('nanoseconds are cut to milliseconds', () => {
    expect(fromJava('SampleResult', javaMade('nanos'))).toEqual(part([], 1999));
  });

  test.each([
    ['null-key', 'expected String, found null'],
    ['foreign-class', 'expected LoadResult, found "java.util.HashMap"'],
    ['circular', 'a back-reference leads to nothing of the right class'],
    ['init', 'expected LoadResult, found "com.sbt.pprbod.data.transport.InitBatchResult"'],
  ])('%s is refused as a LoadResult', (sample, cause) => {
    expect(() => fromJava('LoadResult', javaMade(sample))).toThrow(withCode('DAMAGED_DATA', cause));
  });

  test('a change to any byte of those lists is read or refused as damaged', () => {
    const outcomes = new Set();
    const original = javaMade('lists');
    for (let at = 0; at < original.length; at++) {
      for (const byte of [0, 0x71, 0x7f, 0xff]) {
        try {
          outcomes.add(fromJava('LoadResult', Buffer.from(original).fill(byte, at, at + 1)) && 'read');
        } catch (error) {
          outcomes.add(error.code ?? error);
        }
      }
    }
    expect(outcomes).toEqual(new Set(['read', 'DAMAGED_DATA']));
  });
});
