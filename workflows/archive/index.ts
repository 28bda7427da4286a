export { archiveContinuously } from './continuous';
export { archiveRun } from './run';
export { archiveSweep } from './sweep';
export { archiveWindow } from './window';
