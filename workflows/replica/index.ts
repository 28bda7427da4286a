export { replicaInit } from './init';
export { replicaFetch, replicaVerify } from './verify';
