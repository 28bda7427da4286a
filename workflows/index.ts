// These names are stored in histories and Schedules, so none can change.
export * from './archive/index';
export * from './import/index';
export * from './purge/index';
export * from './settings/index';
export * from './replica/index';
