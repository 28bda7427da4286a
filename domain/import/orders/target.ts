import { type Target, under } from '../mapping/target';
import { INVENTORY_LEVELS } from './order';

export const REFERENCE_NUMBER_TYPES = [
  'Vendor continuation reference number',
  'Vendor order reference number',
  'Vendor subscription reference number',
  'Vendor internal number',
  'Vendor title number',
];

export const DISTRIBUTION_TYPES = ['amount', 'percentage'];

export const ORDER_TARGET = {
  root: 'order',
  required: ['po.vendor', ...under('poLine', 'titleOrPackage acquisitionMethod orderFormat cost.currency')],
  references: {
    'po.vendor': 'organizations',
    'po.acqUnitIds[]': 'acquisitionsUnits',
    'po.billTo': 'addresses',
    'po.shipTo': 'addresses',
    'poLine.acquisitionMethod': 'acquisitionMethods',
    'poLine.contributors[].contributorNameTypeId': 'contributorNameTypes',
    'poLine.details.productIds[].productIdType': 'identifierTypes',
    'poLine.donorOrganizationIds[]': 'organizations',
    'poLine.fundDistribution[].fundId': 'funds',
    'poLine.fundDistribution[].expenseClassId': 'expenseClasses',
    'poLine.locations[].locationId': 'locations',
    'poLine.physical.materialSupplier': 'organizations',
    'poLine.physical.materialType': 'materialTypes',
    'poLine.eresource.accessProvider': 'organizations',
    'poLine.eresource.materialType': 'materialTypes',
  },
  timestamps: [
    ...under('poLine', 'receiptDate details.subscriptionFrom details.subscriptionTo'),
    ...under('poLine', 'physical.receiptDue physical.expectedReceiptDate eresource.expectedActivation'),
  ],
  numbers: [
    ...under('po', 'poLinesLimit overridePoLinesLimit'),
    ...under('poLine', 'details.subscriptionInterval eresource.activationDue fundDistribution[].value'),
    ...under('poLine.cost', 'listUnitPrice listUnitPriceElectronic additionalCost discount exchangeRate'),
    ...under('poLine.cost', 'quantityPhysical quantityElectronic'),
    ...under('poLine.locations[]', 'quantityPhysical quantityElectronic'),
  ],
  booleans: [
    ...under('po', 'approved manualPo reEncumber'),
    ...under('poLine', 'automaticExport cancellationRestriction checkinItems rush details.isAcknowledged'),
    ...under('poLine.eresource', 'activated trial'),
  ],
  choices: {
    'po.workflowStatus': ['Pending', 'Open'],
    'po.orderType': ['One-Time', 'Ongoing'],
    'poLine.source': ['MARC', 'User', 'API', 'EDI', 'EBSCONET'],
    'poLine.orderFormat': ['Physical Resource', 'Electronic Resource', 'P/E Mix', 'Other'],
    'poLine.receiptStatus': ['Pending', 'Receipt Not Required'],
    'poLine.paymentStatus': ['Pending', 'Payment Not Required'],
    'poLine.cost.discountType': DISTRIBUTION_TYPES,
    'poLine.fundDistribution[].distributionType': DISTRIBUTION_TYPES,
    'poLine.vendorDetail.referenceNumbers[].refNumberType': REFERENCE_NUMBER_TYPES,
    'poLine.physical.createInventory': [...INVENTORY_LEVELS],
    'poLine.eresource.createInventory': [...INVENTORY_LEVELS],
  },
  fields: [
    ...under('po', 'poNumber poNumberPrefix poNumberSuffix assignedTo notes[]'),
    ...under('poLine', 'titleOrPackage cost.currency publicationDate publisher edition description poLineDescription'),
    ...under('poLine', 'donor selector requester cancellationRestrictionNote contributors[].contributor'),
    ...under('poLine', 'physical.volumes[] eresource.userLimit eresource.resourceUrl'),
    ...under('poLine.details', 'receivingNote productIds[].productId productIds[].qualifier'),
    ...under('poLine.vendorDetail', 'vendorAccount instructions referenceNumbers[].refNumber'),
  ],
} satisfies Target;
