declare module 'kafkajs/src/network/requestQueue' {
  export default class RequestQueue {
    pending: unknown[];
    throttledUntil: number;
    scheduleCheckPendingRequests: (this: RequestQueue) => void;
  }
}

declare module 'kafkajs/src/protocol/requests/produce' {
  export interface PartitionData {
    partition: number;
    firstSequence?: number;
    messages: unknown[];
  }

  export interface ProduceArguments {
    acks: number;
    timeout: number;
    compression?: number;
    transactionalId?: string | null;
    producerId?: { toString(): string };
    producerEpoch?: number;
    topicData: Array<{ topic: string; partitions: PartitionData[] }>;
  }

  const Produce: { protocol: (choice: { version: number }) => (args: ProduceArguments) => { request: object } };
  export default Produce;
}

declare module 'kafkajs/src/protocol/requests/fetch' {
  const Fetch: { protocol: (choice: { version: number }) => (args: object) => { response: object } };
  export default Fetch;
}

declare module 'kafkajs/src/protocol/decoder' {
  export default class Decoder {
    constructor(buffer: Buffer);
    buffer: Buffer;
    offset: number;
    readInt16(): number;
    readInt32(): number;
    readInt64(): { toString(): string };
    readString(): string | null;
    readArray<T>(read: () => T): T[];
    readArrayAsync<T>(read: () => Promise<T>): Promise<T[]>;
  }
}

declare module 'kafkajs/src/protocol/requests/fetch/v4/decodeMessages' {
  import type Decoder from 'kafkajs/src/protocol/decoder';

  export default function decodeMessages(decoder: Decoder): Promise<object[]>;
}

declare module 'kafkajs/src/protocol/encoder' {
  export default class Encoder {
    buf: Buffer;
    offset: number;
    writeEncoder: (this: Encoder, inner: { buffer: Buffer }) => Encoder;
  }
}
