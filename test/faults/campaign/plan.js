const { randomOf } = require('./random');

const KINDS = ['kill', 'freeze', 'kafka', 'temporal', 'mongo', 'step-down'];
/** Archive and purge take turns, so a fault meets whichever is at work. */
const AIMS = [['archive', 'purge'], ['archive', 'purge'], ['settings'], ['replica'], ['import']];

/** Deals from shuffled decks, so that even a short plan has every kind of fault and every aim. */
function planOf(seed, count, kinds = KINDS) {
  const random = randomOf(seed, 'plan');
  const deal = (cards) => Array.from({ length: count }, () => random.shuffled(cards)).flat();
  const [dealt, aims] = [deal(kinds), deal(AIMS)];
  return Array.from({ length: count }, (_, i) => ({
    number: i + 1,
    kind: dealt[i],
    aim: aims[i],
    delayMs: random.below(1500),
    random: randomOf(seed, `fault ${i}`),
  }));
}

module.exports = { KINDS, planOf };
