// Written by the first release. Vaults keep such data for years, so never change these to suit the code.

/** Worked out from the recipe with the driver and node:crypto alone. */
export const DIGEST = '29fa831ce0c13fef90e634a258edbec443e6f849f5d48dd8a4a609bb8879c6bf';

export const V2_BUNDLE =
  '{"schemaVersion":2,"processingContext":{"unitOfWorkId":"u-1"},' +
  '"archive":{"format":1,"database":"ods","collection":"unitOfWorks","markField":"archivedAt","customObjects":["customObjects"],' +
  '"archivedAt":"2023-12-18T10:00:00.000Z","finishedAt":"2023-12-18T07:30:00.000Z",' +
  '"digest":"29fa831ce0c13fef90e634a258edbec443e6f849f5d48dd8a4a609bb8879c6bf"},' +
  '"unitOfWork":{"_id":{"$oid":"657feddc0000000000000001"},"uowId":"u-1",' +
  '"finishedAt":{"$date":{"$numberLong":"1702884600000"}}},' +
  '"objects":{"payments":[{"uowId":"u-1","amount":{"$numberDecimal":"10.10"},"ref":{"$numberLong":"9007199254740993"}},' +
  '{"uowId":"u-1","n":{"$numberInt":"1"}}],' +
  '"customObjects":[{"uowId":"u-1","key":"colour","value":"blå"}]}}';

export const V1_BUNDLE =
  '{"schemaVersion":1,"processingContext":{"unitOfWorkId":"u-1"},' +
  '"archive":{"format":1,"database":"ods","collection":"unitOfWorks","markField":"archivedAt","customObjects":["customObjects"],' +
  '"archivedAt":"2023-12-18T10:00:00.000Z","finishedAt":"2023-12-18T07:30:00.000Z",' +
  '"digest":"29fa831ce0c13fef90e634a258edbec443e6f849f5d48dd8a4a609bb8879c6bf"},' +
  '"unitOfWork":{"_id":{"$oid":"657feddc0000000000000001"},"uowId":"u-1",' +
  '"finishedAt":{"$date":{"$numberLong":"1702884600000"}}},' +
  '"objects":{"payments":[{"uowId":"u-1","amount":{"$numberDecimal":"10.10"},"ref":{"$numberLong":"9007199254740993"}},' +
  '{"uowId":"u-1","n":{"$numberInt":"1"}}],' +
  '"customObjects":[{"uowId":"u-1","objectType":"KEY_VALUE","object":{"name":"colour","content":"blå"}}]},' +
  '"asStored":{' +
  '"customObjects":[{"uowId":"u-1","key":"colour","value":"blå"}]}}';

/** Holds the two bundles above. */
export const SEGMENT = {
  name: 'v1/2023/12/18/ad1421a421e3ad3f30021679e84198857c374a8936053216808146a4c190ee5e.jsonl.gz',
  base64:
    'H4sIAAAAAAAEA+1UTW8bIRC992eMfFxHsLveD25Rm0pRI+XQNFVbWRELg731LlgLm9Za8XP6S/rHKkji2s4pp1yCkJBg5g083psJrFhjz29xsK' +
    '3RwNIEtoMRaG2rV++NdvjbAZtg1K27Vl/NsLmUwGCcU/AJ8EGs23sMAcoMPXfAaAKSO95wi8DASAsJCNN1KFwscIAUjno+bD622AXQRzR57kLO' +
    'aJ3pr5ufKJwF9uNkY7kvHsIZpCTN5jSd0+qGEkbCPCOEfIcEVKtbu8ZncaRk2WGcbFdoI1ateJVRgUTQTKGqCRZZztNFhbJBkecZFqrKa7WQeS' +
    'VlxXNekLppqqqsRdGowMx/vgI5d60My8yEFYpFqVBKQY5HZHQ0v/YEH199gpnkLnI902Pf4HBl9AoY0JKkVZUXEQ289wmYJ9om2PJdjzpSOMEx' +
    'Ou/NqOPvPgJ+QNH2vAuY5IyS8I4BVbz5UcWakJLWdbrIy5zUdQbeJ6fg+iDtMlQBCt4vn3/saeIGd8CCZMw4QAL3vBuDkpru7x/wS+/fTaeapW' +
    '+ahfRNs6+o2Qe/3ey2QamfLr7d3Z5ffbmAJyMGK2jeh8O9rkXordEXD8r2y9BP7WdnBozN4rQBvtgn/wA/fefn3AUAAA==',
};
