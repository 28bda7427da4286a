import { MongoShelf } from '../../activities/import/shelf';
import { TidemarkError } from '../../domain/errors';
import { toIso2709, toMarcJson, toMarcXml } from '../../domain/import/files/index';
import { MARC_KIND } from '../../domain/import/inventory/kinds';
import { ImportError } from '../../domain/import/problems';
import type { Entity } from '../../domain/import/processor';
import type { MarcRecord } from '../../domain/import/records';
import { closest } from '../../domain/spelling';
import type { Handler } from '../action';
import { STREAMED, toStdout } from '../stream';
import { tenantOf, type TenantOption } from './inputs';

const BUILT_IN_KINDS = ['instances', 'holdings', 'items', 'orders', 'invoices', 'marc'];

const MARC_FORMATS = {
  iso2709: { head: '', write: toIso2709, tail: '' },
  json: { head: '', write: (record: MarcRecord) => `${JSON.stringify(toMarcJson(record))}\n`, tail: '' },
  xml: {
    head: '<?xml version="1.0" encoding="UTF-8"?>\n<collection xmlns="http://www.loc.gov/MARC21/slim">\n',
    write: (record: MarcRecord) => `${toMarcXml(record)}\n`,
    tail: '</collection>\n',
  },
};

export const exportKind: Handler<TenantOption & { format?: keyof typeof MARC_FORMATS }> = async (
  session,
  [given = ''],
  options,
) => {
  const shelf = new MongoShelf(await session.connections.mongo(), tenantOf(session.config, options));
  const kinds = [...new Set([...BUILT_IN_KINDS, ...(await shelf.kinds())])];
  const name = kinds.find((kind) => kind === given) ?? kinds.find((kind) => kind.toLowerCase() === given.toLowerCase());
  if (!name)
    throw new TidemarkError(
      'BAD_USAGE',
      `The kinds are ${kinds.join(', ')}, not "${given}". Did you mean ${closest(given, kinds)}?`,
    );
  if (name !== 'marc') {
    if (options.format && options.format !== 'json')
      throw new TidemarkError('BAD_USAGE', `Only marc can be written as ${options.format}. Leave out --format.`);
    await toStdout(jsonLines(shelf.all({ name })), session.signal);
    return STREAMED;
  }
  const { head, write, tail } = MARC_FORMATS[options.format ?? 'iso2709'];
  let failed = false;
  async function* records(): AsyncGenerator<string | Buffer> {
    yield head;
    for await (const { id, record } of shelf.all(MARC_KIND)) {
      try {
        yield write(record as MarcRecord);
      } catch (error) {
        if (!(error instanceof ImportError)) throw error;
        failed = true;
        session.progress.note(`Left out the record ${id}. ${error.message}`);
      }
    }
    yield tail;
  }
  await toStdout(records(), session.signal);
  return { ...STREAMED, failed };
};

async function* jsonLines(entities: AsyncIterable<Entity>): AsyncGenerator<string> {
  for await (const entity of entities) yield `${JSON.stringify(entity)}\n`;
}
