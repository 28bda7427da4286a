import { sum } from '../../lists';
import { orderErrors } from './errors';
import { Currency, exact, toNumber } from './money';
import type { Cost, Location, OrderLine, Quantities } from './order';

const MAX_QUANTITY = 1000;

export function quantityFields(orderFormat: string): Array<keyof Quantities> {
  if (orderFormat === 'P/E Mix') return ['quantityPhysical', 'quantityElectronic'];
  return [orderFormat === 'Electronic Resource' ? 'quantityElectronic' : 'quantityPhysical'];
}

export function copiesOf({ quantityPhysical = 0, quantityElectronic = 0 }: Quantities): number {
  return quantityPhysical + quantityElectronic;
}

/** Completes the quantities of the cost and the locations from each other, and works out the price. */
export function costed(line: OrderLine): OrderLine {
  checkQuantities(line);
  const cost = { ...line.cost };
  const locations = line.locations.map((location): Location => ({ ...location }));
  const unsaid = locations.filter((one) => one.quantityPhysical === undefined && one.quantityElectronic === undefined);
  for (const field of quantityFields(line.orderFormat)) {
    for (const location of unsaid) location[field] = locations.length === 1 ? (cost[field] ?? 1) : 1;
    const located = sum(locations.map((location) => location[field] ?? 0));
    const quantity = (cost[field] ??= locations.length > 0 ? located : 1);
    checkQuantity(field, quantity);
    if (locations.length > 0 && located !== quantity) {
      throw orderErrors.quantitiesDiffer({ field, cost: quantity, located });
    }
  }
  for (const location of locations) location.quantity = copiesOf(location);
  return { ...line, cost: priced(cost), locations };
}

function checkQuantities({ cost, locations, orderFormat: format }: OrderLine): void {
  for (const field of quantityFields('P/E Mix')) {
    for (const { [field]: quantity = 0 } of [cost, ...locations]) {
      checkQuantity(field, quantity);
      if (quantity > 0 && !quantityFields(format).includes(field)) throw orderErrors.wrongFormat({ format, field });
    }
  }
}

function checkQuantity(field: string, value: number): void {
  if (!Number.isInteger(value) || value < 0 || value > MAX_QUANTITY) {
    throw orderErrors.badQuantity({ field, value, limit: MAX_QUANTITY });
  }
}

function priced(cost: Cost): Cost {
  const currency = Currency.of(cost.currency);
  if (!currency) throw orderErrors.badCurrency({ currency: cost.currency });
  const { listUnitPrice = 0, listUnitPriceElectronic = 0, quantityPhysical = 0, quantityElectronic = 0 } = cost;
  const { discount = 0, discountType = 'percentage', additionalCost = 0 } = cost;
  const list =
    exact(listUnitPrice) * BigInt(quantityPhysical) + exact(listUnitPriceElectronic) * BigInt(quantityElectronic);
  const off = discountType === 'amount' ? exact(discount) : currency.percentOf(list, discount);
  const price = toNumber(currency.round(list - off + exact(additionalCost)));
  if (price < 0) throw orderErrors.badPrice({ price });
  return { ...cost, currency: currency.code, discountType, poLineEstimatedPrice: price };
}
