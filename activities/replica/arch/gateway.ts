import { TidemarkError } from '../../../domain/errors';
import { chunksOf, groupBy } from '../../../domain/lists';
import { type AvroRecords, fromAvro, toAvro } from '../../../domain/replica/avro';
import type { Route } from '../../../domain/replica/settings';
import { UNANSWERED } from '../../../domain/replica/zones';
import { routeOf } from '../../../platform/replica/settings';
import { Bus, GROUPS, HEADERS, refusalOf, type Role, TOPICS } from '../transport/bus';
import type { Caller } from '../transport/caller';
import { pulsing, type Request, serve } from '../transport/server';
import { fetchObjects, unlessSilent } from './objects';
import { SourceZone } from './sources';

type Container = AvroRecords['PprbTransportContainer'];

const DATA_TYPE = 'PprbData_1.0';
const KEYS_PER_ERROR = 500;

/** ARCH as replicas know it: answers what they put on `_dq`, `_offdq` and `_offdq_sample`. */
export function serveTkd(role: Role, caller: Caller): Promise<void> {
  return serve(role, {
    name: 'the TKD service',
    group: GROUPS.arch,
    topics: [TOPICS.online, TOPICS.offline, TOPICS.samples],
    answerTopics: [TOPICS.onlineAnswers, TOPICS.offlineAnswers, TOPICS.errors],
    handle: (request) => new Answering({ ...role, signal: request.signal }, caller, request).run(),
  });
}

class Answering {
  private readonly online: boolean;
  private route: Route;

  constructor(
    private readonly role: Role,
    private readonly caller: Caller,
    private readonly request: Request,
  ) {
    this.online = request.topic === TOPICS.online;
    this.route = routeOf(role.connections.config);
  }

  run(): Promise<void> {
    const answering = this.answer().catch((error: unknown) => this.refuse('', [], error, 'BAD_MESSAGE'));
    return pulsing(this.request, () => this.publish({}), answering);
  }

  private async answer(): Promise<void> {
    const { topic, value, headers, intact } = this.request;
    if (!intact) throw new TidemarkError('DAMAGED_DATA', 'The request was damaged on its way.');
    // Our own replica passes on the settings of the command that it works for.
    this.route = { ...this.route, ...(JSON.parse(headers[HEADERS.args] ?? '{}') as Partial<Route>) };
    if (topic === TOPICS.samples) {
      const { entry_type: types, sample_threshold: size } = fromAvro('PprbSampleRequest', value);
      await Promise.all(types.map((type) => this.ofType(type, [], () => this.sendSamples(type, size))));
    } else {
      const {
        key,
        entry_type: type,
        zone_id: zone,
      } = fromAvro(this.online ? 'PprbKeyContainer' : 'PprbOffDqKeyContainer', value);
      const keys = [key].flat();
      await this.ofType(type, keys, () => this.sendObjects(type, keys, zone || null));
    }
  }

  /** Each type ends with a container that says so, whatever became of the others. */
  private async ofType(type: string, keys: string[], send: () => Promise<void>): Promise<void> {
    try {
      await send();
      await this.publish({ entry_type: type, last: true });
    } catch (error) {
      await this.refuse(type, keys, error);
    }
  }

  private async sendSamples(type: string, size: number): Promise<void> {
    if (this.route.api === 'v1')
      throw new TidemarkError('BAD_CONFIG', 'The V1 API has no key samples. Set tidemark.replica.api = v2.');
    for (const zone of this.zones(null)) {
      const keys = await unlessSilent({ ...this.role, route: this.route, type }, zone, () => zone.sample(type, size));
      if (keys) await this.sendObjects(type, keys, zone.zone);
      else {
        const failure = `Zone ${zone.zone} sent no key sample in time.`;
        await this.report('RIM', failure, []);
        await this.publish({ entry_type: type, zone_id: zone.zone, failure });
      }
    }
  }

  private async sendObjects(type: string, keys: string[], zone: string | null): Promise<void> {
    for await (const fetched of fetchObjects({ ...this.role, route: this.route, type }, this.zones(zone), keys)) {
      for (const [code, some] of groupBy(fetched.unanswered, (one) => one.code)) {
        await this.report(
          code,
          `No object of ${type}: ${UNANSWERED[code]}.`,
          some.map(({ key }) => key),
        );
      }
      await this.publish({ entry_type: type, zone_id: zone, ...fetched });
    }
  }

  private zones(only: string | null): SourceZone[] {
    const { zones } = this.route;
    if (only !== null && !zones.includes(only)) {
      throw new TidemarkError('NOT_FOUND', `There is no zone ${only}. tidemark.replica.zones has ${zones.join(', ')}.`);
    }
    return (only === null ? zones : [only]).map(
      (zone) => new SourceZone(this.caller, zone, this.route, this.role.signal),
    );
  }

  private async refuse(type: string, keys: string[], error: unknown, code = refusalOf(error).code): Promise<void> {
    this.role.signal.throwIfAborted();
    const { message } = refusalOf(error);
    this.role.log.warn({ requestId: this.request.id, type, code, cause: message }, 'A TKD request failed');
    await this.report(code, message, keys);
    await this.publish({ entry_type: type, failure: message, last: true }, { [HEADERS.errorCode]: code });
  }

  private report(code: string, message: string, keys: string[]): Promise<void> {
    const { id } = this.request;
    const errors = (keys.length > 0 ? chunksOf(keys, KEYS_PER_ERROR) : [[]]).map((some) =>
      toAvro('PprbErrorContainer', {
        data_type: DATA_TYPE,
        message_id: id,
        // As the specification spells it.
        interaction_type: this.online ? 'DQ' : 'QFFDQ',
        exception_code: code,
        exception_timestamp: Date.now(),
        exception_trace: null,
        exception_message: message,
        id_sample: some,
      }),
    );
    return new Bus(this.role.connections).publish(
      TOPICS.errors,
      errors.map((value) => ({ key: id, value, headers: {} })),
    );
  }

  private publish(container: Partial<Container>, headers?: Record<string, string>): Promise<void> {
    const value = transportContainer({ message_id: this.request.id, ...container });
    return this.request.answer(this.online ? TOPICS.onlineAnswers : TOPICS.offlineAnswers, [value], headers);
  }
}

function transportContainer(fields: Partial<Container>): Buffer {
  const empty = {
    message_id: '',
    entry_type: '',
    zone_id: null,
    objects: [],
    unanswered: [],
    failure: null,
    last: false,
  };
  return toAvro('PprbTransportContainer', { data_type: DATA_TYPE, ...empty, ...fields });
}
