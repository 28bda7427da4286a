export { EXPIRES_AT, TTL } from './expiry';
