export { purgeDaily } from './daily';
export { purgeDay } from './day';
export { maintainExpiry } from './expiry';
