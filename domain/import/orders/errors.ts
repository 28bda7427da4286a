import { errorDictionary } from '../problems';

const cause = 'OrderException';

export const orderErrors = errorDictionary({
  missing: {
    code: 'ORDERS-001',
    message:
      'The record gives the order no {field}, which is required. Correct the record, or add an "; else" value to the mapping.',
    cause,
  },
  badQuantity: {
    code: 'ORDERS-002',
    message:
      'The order has {value} as its {field}. A quantity is a whole number from 0 to {limit}: correct it, or split the order.',
    cause,
  },
  quantitiesDiffer: {
    code: 'ORDERS-003',
    message:
      "The order's cost has {cost} as its {field}, but its locations add up to {located}. Make them agree, or map only one of them.",
    cause,
  },
  wrongFormat: {
    code: 'ORDERS-004',
    message: 'An order of the format "{format}" cannot have a {field}. Change the format, or leave that quantity out.',
    cause,
  },
  badNumber: {
    code: 'ORDERS-005',
    message: '"{number}" cannot be an order number. With its prefix and suffix, it must be 1 to 22 letters and digits.',
    cause,
  },
  numberTaken: {
    code: 'ORDERS-006',
    message:
      'There is already an order {number}. Give this one another number, or leave poNumber empty to have one assigned.',
    cause,
  },
  badCurrency: {
    code: 'ORDERS-007',
    message: '"{currency}" is not a currency code. Use three letters of ISO 4217, such as USD.',
    cause,
  },
  badPrice: {
    code: 'ORDERS-008',
    message: "The order's prices and discount come to {price}, which is below zero. Correct them.",
    cause,
  },
  severalInstances: {
    code: 'ORDERS-009',
    message: 'The record matched {count} instances, and an order line takes one. Narrow the match.',
    cause,
  },
  amountTooLarge: {
    code: 'ORDERS-010',
    message: 'An amount comes to more than {digits} digits, which cannot be stored exactly. Correct the amounts.',
    cause,
  },
});
