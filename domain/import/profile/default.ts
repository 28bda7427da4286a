/** The snapshot that runs when a job names none: an instance from each record, by the mapping rules alone. */
export const DEFAULT_PROFILE = {
  contentType: 'JOB_PROFILE',
  content: { id: '7d1c0a52-5b0e-4c56-9a43-2f6e8b7d3c10', name: 'Create instances', dataType: 'MARC' },
  childSnapshotWrappers: [
    {
      contentType: 'ACTION_PROFILE',
      content: { name: 'Create instance', action: 'CREATE', folioRecord: 'INSTANCE' },
      childSnapshotWrappers: [
        {
          contentType: 'MAPPING_PROFILE',
          content: {
            name: 'Instance by the rules',
            incomingRecordType: 'MARC_BIBLIOGRAPHIC',
            existingRecordType: 'INSTANCE',
          },
        },
      ],
    },
  ],
};
