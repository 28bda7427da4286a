const { inspect, isDeepStrictEqual } = require('node:util');

const shown = (value) => inspect(value, { breakLength: Infinity, maxArrayLength: 8, maxStringLength: 80, depth: 4 });

/** What the checker has compared in one system, and where outcome and input disagree. */
class Findings {
  problems = [];
  totals = {};

  count(name, more = 1) {
    this.totals[name] = (this.totals[name] ?? 0) + more;
  }

  /** `rule` is what the product has promised. */
  require(rule, holds, subject) {
    if (!holds) this.problems.push({ rule, subject });
  }

  equal(rule, subject, found, expected) {
    if (isDeepStrictEqual(found, expected)) return;
    this.problems.push({ rule, subject: `${subject}: found ${shown(found)}, expected ${shown(expected)}` });
  }

  /** Compares only the fields that `expected` has. */
  fields(rule, subject, found, expected) {
    this.equal(rule, subject, Object.fromEntries(Object.keys(expected).map((key) => [key, found?.[key]])), expected);
  }

  /** Compares lists of texts in any order. A repeat counts. */
  same(rule, subject, found, expected) {
    const surplus = new Map();
    for (const one of found) surplus.set(one, (surplus.get(one) ?? 0) + 1);
    for (const one of expected) surplus.set(one, (surplus.get(one) ?? 0) - 1);
    const where = (sign) => [...surplus].filter(([, count]) => Math.sign(count) === sign).map(([one]) => one);
    const [extra, missing] = [where(1), where(-1)];
    this.require(rule, extra.length + missing.length === 0, `${subject}: ${shown({ extra, missing })}`);
  }
}

function groupBy(list, keyOf) {
  const groups = new Map();
  for (const one of list) (groups.get(keyOf(one)) ?? groups.set(keyOf(one), []).get(keyOf(one))).push(one);
  return groups;
}

module.exports = { Findings, groupBy };
