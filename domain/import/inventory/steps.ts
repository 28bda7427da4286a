import type { Entity, JourneyStep } from '../processor';
import { hridOf } from './relations';

/** The journal's line for something done to an entity. */
export function stepOf(actionType: JourneyStep['actionType'], entityType: string, entity: Entity): JourneyStep {
  const step: JourneyStep = { actionType, entityType, entityId: entity.id, entityHrId: hridOf(entity) };
  if (typeof entity.instanceId === 'string') step.instanceId = entity.instanceId;
  if (typeof entity.holdingsRecordId === 'string') step.holdingsId = entity.holdingsRecordId;
  return step;
}
