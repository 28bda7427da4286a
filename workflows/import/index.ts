export { importJob } from './job';
