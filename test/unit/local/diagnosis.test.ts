import { causeIn, missingLibraryIn } from '../../../platform/local/diagnosis';

it('quotes the errors of a MongoDB log without their bookkeeping', () => {
  const log = [
    { t: {}, s: 'I', msg: 'Harmless', attr: { error: 'SocketException: closed' } },
    { t: {}, s: 'E', msg: 'Storage failed', attr: { error: -1, message: { thread: '7', msg: 'bad file\n' } } },
    { t: {}, s: 'I', msg: 'Now exiting' },
  ];
  expect(causeIn(log.map((entry) => JSON.stringify(entry)).join('\n'))).toBe('    Storage failed: bad file');
});

it('quotes a Java exception without its stack', () => {
  const log = 'INFO starting\njava.io.IOException: disk full\n\tat kafka.Log.onException(Log.java:1)\nINFO stopping';
  expect(causeIn(log)).toBe('    java.io.IOException: disk full');
});

it('quotes the last lines when none is marked as an error', () => {
  expect(causeIn('1\n2\n3\n4\n5\n6\n7\n').replace(/\s/g, '')).toBe('234567');
});

it('finds the library that the macOS loader lacks', () => {
  expect(missingLibraryIn('dyld[9]: Library not loaded: /opt/libssl.3.dylib\n')).toBe('/opt/libssl.3.dylib');
});
