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
