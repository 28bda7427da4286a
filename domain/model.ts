/** The collection with one document for each unit of work, and the paths of its fields. */
export interface ParentCollection {
  collection: string;
  id: string;
  journeyType: string;
  startedAt: string;
  finishedAt: string;
  archivedAt: string;
}

export interface ChildCollection {
  collection: string;
  /** The path of the field that holds the parent's id. */
  link: string;
  /** Summaries obey `ods.summary.enabled`; custom objects take the shape of the bundle's schema version. */
  role?: 'summary' | 'custom-object';
  /** Documents that are purged with their unit but not archived. */
  leaveOut?: { field: string; values: string[] };
}

export interface DataModel {
  parent: ParentCollection;
  children: ChildCollection[];
}

export const ODS_PARENT: ParentCollection = {
  collection: 'unitOfWorks',
  id: 'uowId',
  journeyType: 'journeyType',
  startedAt: 'startedAt',
  finishedAt: 'finishedAt',
  archivedAt: 'archivedAt',
};

export function odsChildren(link: string): ChildCollection[] {
  const leaveOut = { field: 'objectType', values: ['SYSTEM_EVENT', 'PROCESS_FLOW_DEFINITION'] };
  return [
    { collection: 'summaries', link, role: 'summary' },
    { collection: 'payments', link },
    { collection: 'pds', link },
    { collection: 'processes', link, leaveOut },
    { collection: 'customObjects', link, role: 'custom-object' },
  ];
}

/** The part of a model that goes into bundles. */
export function bundledPart(model: DataModel, choice: { summaries: boolean; everything: boolean }): DataModel {
  const children = choice.everything
    ? model.children.map((child) => ({ ...child, leaveOut: undefined }))
    : model.children.filter((child) => choice.summaries || child.role !== 'summary');
  return { parent: model.parent, children };
}

export function collectionsOf(model: DataModel): string[] {
  return [model.parent, ...model.children].map(({ collection }) => collection);
}

/** What every job is told about its data. Connections are the worker's own, so that no secret enters a history. */
export interface JobSettings {
  /** A worker that is connected to another database refuses the job. */
  database: string;
  model: DataModel;
  createIndexes: boolean;
}

/** The collections that Tidemark keeps beside the user's. */
export const OWN_COLLECTIONS = {
  selectionState: 'archiverCandidateSelectionState',
  receipts: 'archiverReceipts',
  failures: 'archiverFailures',
  queue: 'archiverQueue',
  purgeReports: 'purgeReports',
  purgeLanes: 'purgeLanes',
  expiryState: 'purgeExpiryState',
  expiryReports: 'expiryReports',
  holds: 'legalHolds',
  vaultSegments: 'vaultSegments',
  vaultUnits: 'vaultUnits',
  importJobs: 'importJobs',
  importJournal: 'importJournal',
  importFiles: 'importFiles',
  importChunks: 'importChunks',
  importAssets: 'importAssets',
  importSequences: 'importSequences',
  importWriters: 'importWriters',
  settings: 'settingValues',
  settingApprovals: 'settingApprovals',
  settingHistory: 'settingHistory',
  capturePositions: 'capturePositions',
  captureShadows: 'captureShadows',
  captureLeases: 'captureLeases',
  captureDeadLetters: 'captureDeadLetters',
  replicaLoadings: 'replicaLoadings',
  replicaPartitions: 'replicaPartitions',
  replicaFindings: 'replicaFindings',
  replicaReports: 'replicaReports',
  replicaLoads: 'replicaLoads',
  replicaRepairs: 'replicaRepairs',
} as const;

/** Import jobs as units of work. A job gets its `completedDate` last, when nothing can be added to it. */
export const IMPORT_JOBS: DataModel = {
  parent: {
    collection: OWN_COLLECTIONS.importJobs,
    id: '_id',
    journeyType: 'tenantId',
    startedAt: 'startedDate',
    finishedAt: 'completedDate',
    archivedAt: 'archivedAt',
  },
  children: [
    { collection: OWN_COLLECTIONS.importJournal, link: 'jobExecutionId' },
    { collection: OWN_COLLECTIONS.importFiles, link: 'jobExecutionId' },
  ],
};
