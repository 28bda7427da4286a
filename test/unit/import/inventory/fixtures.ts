import { Reference } from '../../../../domain/import/rules/reference';
import { importInMemory } from '../../../support/import-run';
import { action, field, job, marc } from '../../../support/profiles';

const reference = new Reference();
export const idOf = (kind, name) => reference.idOf(kind, name);
export const placeOf = (id) => reference.nameOf('locations', id);

export const book = (title, ...lines) => marc(`245 10 $a${title}`, ...lines);

export const createInstance = (...fields) => action('CREATE', 'INSTANCE', fields);

export const createHoldings = (location = '945$h; else "Main"', ...fields) =>
  action('CREATE', 'HOLDINGS', [field('holdings.permanentLocationId', location), ...fields]);

export const createItem = (...fields) =>
  action('CREATE', 'ITEM', [
    field('item.barcode', '945$b'),
    field('item.materialType.id', '"book"'),
    field('item.permanentLoanType.id', '"Can circulate"'),
    field('item.status.name', '945$s; else "Available"'),
    ...fields,
  ]);

/** Updates that leave a mark on what they were applied to. */
export const markInstance = (text = 'seen') =>
  action('UPDATE', 'INSTANCE', [field('instance.administrativeNotes[]', `"${text}"`)]);
export const markHoldings = () => action('UPDATE', 'HOLDINGS', [field('holdings.copyNumber', '"seen"')]);
export const markItem = () => action('UPDATE', 'ITEM', [field('item.copyNumber', '"seen"')]);

export const marked = (run, kind) =>
  run
    .all(kind)
    .filter(({ copyNumber, administrativeNotes }) => copyNumber === 'seen' || administrativeNotes?.includes('seen'))
    .map(({ hrid }) => Number(hrid.slice(2)));

/** Stores each record with holdings and items from its 945s. */
export const stocked = (...records) => importInMemory(job(createInstance(), createHoldings(), createItem()), records);

/** Each record's outcome, or its error code. */
export const endings = ({ outcomes }) => outcomes.map(({ outcome, problem }) => problem?.code ?? outcome);

/** Each item as "title / location / barcode". */
export function shelved(run) {
  const byId = (kind, id) => run.all(kind).find((entity) => entity.id === id);
  return run.all('items').map(({ holdingsRecordId, barcode }) => {
    const { instanceId, permanentLocationId } = byId('holdings', holdingsRecordId);
    return `${byId('instances', instanceId).title} / ${placeOf(permanentLocationId)} / ${barcode}`;
  });
}
