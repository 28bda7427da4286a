import { HOLDINGS, INSTANCE_IDS, INVENTORY, ITEM_IDS } from '../inventory/keys';
import type { Work } from '../processor';
import { type ActionNode, nodesOf, type ProfileNode } from '../profile/types';
import { copiesOf, quantityFields } from './cost';
import { orderErrors } from './errors';
import type { Location, Order, OrderLine } from './order';

interface Inventory {
  instanceId: string;
  holdings: Array<{ id: string; locationId: string }>;
}

/** The order's line, with the ids of the inventory that the profile made for it, or that it asks for itself. */
export async function withInventory(work: Work, order: Order, nodePath: string): Promise<OrderLine> {
  const [line] = order.poLines;
  const [instanceId, ...others] = work.get(INSTANCE_IDS) ?? [];
  if (others.length > 0) throw orderErrors.severalInstances({ count: others.length + 1 });
  const actions = inventoryActions(work.profile.steps, nodePath);
  if (order.workflowStatus === 'Open' && (actions.length === 0 || !instanceId)) {
    return createInventory(work, instanceId ? { ...line, instanceId } : line);
  }
  if (!instanceId) return line;
  if (actions.some(({ recordType }) => recordType === 'ITEM') && work.get(ITEM_IDS)?.length) {
    await work.request(INVENTORY, 'LINK_ITEMS', { poLineId: line.id });
  }
  const holdings = work.get(HOLDINGS) ?? [];
  const locations = line.locations.length > 0 ? line.locations : locationsOf(holdings, line);
  return linked({ ...line, locations }, { instanceId, holdings });
}

/** For a line that maps none. Its copies can be placed only if there is one holdings record. */
function locationsOf(holdings: Inventory['holdings'], { cost, orderFormat }: OrderLine): Location[] {
  const quantities = Object.fromEntries(quantityFields(orderFormat).map((field) => [field, cost[field]]));
  const copies = holdings.length === 1 && { ...quantities, quantity: copiesOf(cost) };
  return holdings.map(({ id, locationId }) => ({ locationId, holdingId: id, ...copies }));
}

/** Those that take the place of the order's own. An instance that is there before the order does not. */
function inventoryActions(steps: ProfileNode[], orderPath: string): ActionNode[] {
  const route = alongside(steps, orderPath);
  const place = route.findIndex(({ path }) => path === orderPath);
  return route.filter((node, i): node is ActionNode => {
    if (node.kind !== 'action') return false;
    if (node.recordType === 'INSTANCE') return node.action === 'CREATE' && i > place;
    return ['HOLDINGS', 'ITEM'].includes(node.recordType) && (node.action === 'CREATE' || i > place);
  });
}

/** The nodes that can run for the same record as this one, in their order. */
function alongside(steps: ProfileNode[], path: string): ProfileNode[] {
  return steps.flatMap((node) => {
    if (node.kind === 'action') return [node];
    const branch = [node.onMatch, node.onNonMatch].find((nodes) => nodesOf(nodes).some((one) => one.path === path));
    return branch ? alongside(branch, path) : nodesOf([node]);
  });
}

async function createInventory(work: Work, ordered: OrderLine): Promise<OrderLine> {
  let line = ordered;
  for (const field of quantityFields(line.orderFormat)) {
    const resource = field === 'quantityPhysical' ? 'physical' : 'eresource';
    const { createInventory: asked = 'None', materialType: materialTypeId } = line[resource] ?? {};
    if (asked === 'None') continue;
    const locations = line.locations
      .map(({ locationId, [field]: quantity = 0 }) => ({ locationId, quantity }))
      .filter(({ quantity }) => quantity > 0);
    const create = locations.length > 0 ? asked : 'Instance';
    if (create !== asked) {
      const note = `The line has no location for its ${resource} copies, so they get no holdings or items.`;
      work.note({ actionType: 'LOG', entityType: 'PO_LINE', entityId: line.id, note });
    }
    if (create === 'Instance, Holding, Item' && !materialTypeId) {
      throw orderErrors.missing({ field: `poLine.${resource}.materialType` });
    }
    const request = { create, poLineId: line.id, materialTypeId, locations };
    line = linked(line, (await work.request(INVENTORY, 'CREATE_FOR_ORDER', request)) as Inventory);
  }
  return line;
}

function linked(line: OrderLine, { instanceId, holdings }: Inventory): OrderLine {
  const locations = line.locations.map((location) => {
    const holdingId = location.holdingId ?? holdings.find(({ locationId }) => locationId === location.locationId)?.id;
    return holdingId ? { ...location, holdingId } : location;
  });
  return { ...line, instanceId, locations };
}
