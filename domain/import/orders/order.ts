import type { Entity, EntityKind } from '../processor';

export const ORDERS = 'ORDERS';

export const INVENTORY_LEVELS = ['None', 'Instance', 'Instance, Holding', 'Instance, Holding, Item'] as const;

export interface Quantities {
  quantityPhysical?: number;
  quantityElectronic?: number;
}

export interface Location extends Quantities {
  locationId?: string;
  holdingId?: string;
  quantity?: number;
}

export interface Cost extends Quantities {
  currency: string;
  listUnitPrice?: number;
  listUnitPriceElectronic?: number;
  additionalCost?: number;
  discount?: number;
  discountType?: string;
  poLineEstimatedPrice?: number;
}

export interface FundDistribution {
  fundId?: string;
  expenseClassId?: string;
  distributionType?: string;
  value?: number;
}

interface Resource {
  createInventory?: (typeof INVENTORY_LEVELS)[number];
  materialType?: string;
}

export interface OrderLine extends Entity {
  poLineNumber: string;
  titleOrPackage: string;
  orderFormat: string;
  cost: Cost;
  locations: Location[];
  fundDistribution: FundDistribution[];
  instanceId?: string;
  physical?: Resource;
  eresource?: Resource;
  vendorDetail?: { referenceNumbers?: Array<{ refNumber?: string }> };
}

export interface Order extends Entity {
  poNumber: string;
  poNumberPrefix?: string;
  poNumberSuffix?: string;
  workflowStatus: string;
  poLines: [OrderLine];
}

export const orderKeys = {
  number: (poNumber: string): string => `po:${poNumber.toUpperCase()}`,
  line: (poLineNumber: string): string => `line:${poLineNumber.toUpperCase()}`,
  reference: (refNumber: string): string => `ref:${refNumber}`,
};

export const ORDER_KIND: EntityKind<Order> = {
  name: 'orders',
  keys: ({ poNumber, poLines: [{ poLineNumber, vendorDetail }] }) => [
    orderKeys.number(poNumber),
    orderKeys.line(poLineNumber),
    ...(vendorDetail?.referenceNumbers ?? []).flatMap(({ refNumber }) =>
      refNumber ? orderKeys.reference(refNumber) : [],
    ),
  ],
};
