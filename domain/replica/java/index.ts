export { fromJava } from './read';
export { toJava } from './write';
