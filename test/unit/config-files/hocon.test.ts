import { expectRefusal, read, SECRET } from './fixtures';

const hocon = (text, env = {}) => read({ 'app.conf': text }, env);

test.each([
  ['2023-11-01', '2023-11-01'],
  ['2H', '2H'],
  ['1M', '1M'],
  ['500 millis  # why', '500 millis'],
  ['0.2', 0.2],
  ['-5', -5],
  ['007', '007'],
  ['1.10', '1.10'],
  ['1e+3', '1e+3'],
  ['12345678901234567890', '12345678901234567890'],
  ['Infinity', 'Infinity'],
  ['true', true],
  ['null', null],
  ['"null"', 'null'],
  ['"22:00-06:00"', '22:00-06:00'],
  ['/var/lib/vault // why', '/var/lib/vault'],
  ['"a\\tb\\u00e9 # ${HOME}"', 'a\tbé # ${HOME}'],
  ['"""one\n"two""""', 'one\n"two"'],
  ['""', ''],
  ['[PAYMENT, RECALL]', ['PAYMENT', 'RECALL']],
  ['[\n  A # first\n  B,\n]', ['A', 'B']],
  ['[1] [2]', [1, 2]],
  ['\n{ a.b: 1 } { c = 2 }', { a: { b: 1 }, c: 2 }],
])('the value %j arrives as %j', async (text, value) => {
  expect(await hocon(`key = ${text}\n`)).toEqual({ key: value });
});

test.each([
  ['objects merge', 'a { x = 1 }\na.y = 2\n"a.z" = 3', { a: { x: 1, y: 2, z: 3 } }],
  ['the later value wins', 'a = [1]\na = [2]', { a: [2] }],
  ['null stops a merge', 'a.x = 1\na = null\na.y = 2', { a: { y: 2 } }],
  ['root braces are optional', '{ a = 1, b\n{ c = 2 } }', { a: 1, b: { c: 2 } }],
  ['include can be a key', 'include = [A]', { include: ['A'] }],
  ['a substitution looks forward and keeps its type', 'a = ${b.c}\nb.c = 1\nb.c = 2', { a: 2, b: { c: 2 } }],
  ['an object refers to its own field', 'a { x = 1, y = ${a.x}0 }', { a: { x: 1, y: '10' } }],
  ['a copy is changed apart', 'a.x = [1]\nb = ${a} { y = 2 }\nb.x += 3', { a: { x: [1] }, b: { x: [1, 3], y: 2 } }],
  ['a copy does not append again', 'a.x += 1\nb.x = [0]\nb = ${a}', { a: { x: [1] }, b: { x: [1] } }],
  ['a setting extends itself', 'a = [1]\na = ${a} [2]\na += 3', { a: [1, 2, 3] }],
  ['an object extends itself', 'a.x = [1]\na.x += 2\na = ${a} { y = 2 }', { a: { x: [1, 2], y: 2 } }],
  ['an object that extends itself appends once', 'a.x += 1\na = ${a} { x += 2 }', { a: { x: [1, 2] } }],
  ['so does a nested one', 'a.n.x += 1\na = ${a}\na.n.x += 2', { a: { n: { x: [1, 2] } } }],
  ['the environment gives text', 'a = ${PORT}\nb = "h:"${?PORT}', { a: '9092', b: 'h:9092' }],
  ['the file comes before the environment', 'PORT = null\na = ${PORT}', { PORT: null, a: null }],
  ['an unset optional changes nothing', 'a = 1\na = ${?NO}\nb = ${?NO}\nc = [${?NO}]', { a: 1, c: [] }],
  ['inherited names are not variables', 'a = ${?toString}', {}],
])('%s', async (_rule, text, tree) => {
  expect(await hocon(text, { PORT: '9092' })).toStrictEqual(tree);
});

test.each([
  ['a {\n  b = 1\n}\n}', /app\.conf, line 4: this } closes nothing/],
  ['x = 1\na {\n  b = 1\n', /line 2: the { opened here is never closed/],
  ['a {\n  b = [1\n}', /line 2: the \[ opened here is never closed/],
  ['{ a = 1 }\nb = 2', /line 2: text follows/],
  [`a = """\n"""\nb = "${SECRET}\nc = "x"`, /line 3: a quoted string is never closed/],
  [`a = """${SECRET}"`, /line 1: a quoted string is never closed/],
  [`a = "${SECRET}\\q"`, /bad escape/],
  [`a = mongodb://me:${SECRET}@host`, /double quotes/],
  [`a = ${SECRET}!`, /reserved/],
  [`a = ${SECRET}#1`, /cut unquoted text short/],
  [`a = /data//${SECRET}`, /cut unquoted text short/],
  ["a = ['PAYMENT']", /straight double quotes/],
  ['a = [“PAYMENT”]', /straight double quotes/],
  ['a = [PAY\u200bMENT]', /invisible/],
  ['a = 1 b = 2', /missing comma/],
  ['a =\nb = 2', /line 1: a value is missing/],
  ['a = [1,,2]', /a value is missing/],
  [`a = 1\n${SECRET}\nb = 2`, /line 2: a key has no value/],
  ['a..b = 1', /stray dot/],
  ['[1]', /top level/],
  ['a = 1\na += 2', /line 2: text, lists and objects cannot be joined/],
  ['\na = ${NO}', /line 2: \$\{NO\} is neither set/],
  ['a = ${a}', /is neither set/],
  [`a = \${NO:-${SECRET}}`, /substitution is malformed/],
  ['a = ${b}\nb = ${a}', /form a cycle/],
  ['a { b = ${a} }', /its own parent/],
  ['ods:\n  purging:\n    enabled: true', /looks like YAML/],
  ['types:\n  - PAYMENT', /looks like YAML/],
])('%j is refused', (text, message) => expectRefusal(hocon(text), message));
