import fc from 'fast-check';
import { Partitioners } from 'kafkajs';
import { createPartitioner } from '../../../platform/kafka/publisher';
import { SEEDED } from '../documents';

test('each message goes to the partition that KafkaJS would choose', () => {
  const send = fc.record({
    message: fc.record({
      key: fc.constantFrom('', 'a', 'b', 'job').map((key) => Buffer.from(key)),
      partition: fc.option(fc.nat(2), { nil: undefined, freq: 2 }),
    }),
    partitionMetadata: fc.constantFrom(3, 16).map((length) => Array.from({ length }, () => ({ leader: 1 }))),
  });
  const property = fc.property(fc.array(send, { size: 'medium' }), (sends) => {
    expect(sends.map(createPartitioner())).toEqual(sends.map(Partitioners.DefaultPartitioner()));
  });
  fc.assert(property, SEEDED);
});
