const { createHash } = require('node:crypto');

/** The same seed and name always give the same draws, whatever is drawn under other names meanwhile. */
function randomOf(seed, name) {
  let draws = 0;
  const bytes = () => createHash('sha256').update(`${seed}/${name}/${draws++}`).digest();
  const below = (limit) => bytes().readUInt32BE() % limit;
  const shuffled = (list) =>
    list
      .map((one) => [below(2 ** 32), one])
      .sort(([a], [b]) => a - b)
      .map(([, one]) => one);
  return { bytes, below, shuffled, between: (least, most) => least + below(most - least + 1) };
}

module.exports = { randomOf };
