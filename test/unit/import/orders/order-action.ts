import { action, field, repeated } from '../../../support/profiles';

const MINIMAL = {
  'po.vendor': '"GOBI"',
  'poLine.titleOrPackage': '245$a',
  'poLine.acquisitionMethod': '"Purchase"',
  'poLine.orderFormat': '"Physical Resource"',
  'poLine.cost.currency': '"USD"',
};

/** A value is an expression or, for a list, an array with the expressions of each group. */
export function fieldsOf(root, values) {
  return Object.entries(values).map(([name, value]) => {
    const path = `${root}.${name}`;
    return Array.isArray(value)
      ? repeated(path, 'EXTEND_EXISTING', ...value.map((group) => fieldsOf(path, group)))
      : field(path, value);
  });
}

export const orderAction = (values = {}) => action('CREATE', 'ORDER', fieldsOf('order', { ...MINIMAL, ...values }));
