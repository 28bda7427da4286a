// Written by the first release. Vaults keep such data for years, so never change these to suit the code.

/** Worked out from the recipe with the driver and node:crypto alone. */
export const DIGEST = '29fa831ce0c13fef90e634a258edbec443e6f849f5d48dd8a4a609bb8879c6bf';

export const V2_BUNDLE =
  '{"schemaVersion":2,"processingContext":{"unitOfWorkId":"u-1"},' +
  '"archive":{"format":1,"collection":"unitOfWorks","markField":"archivedAt","customObjects":["customObjects"],' +
  '"archivedAt":"2023-12-18T10:00:00.000Z","finishedAt":"2023-12-18T07:30:00.000Z",' +
  '"digest":"29fa831ce0c13fef90e634a258edbec443e6f849f5d48dd8a4a609bb8879c6bf"},' +
  '"unitOfWork":{"_id":{"$oid":"657feddc0000000000000001"},"uowId":"u-1",' +
  '"finishedAt":{"$date":{"$numberLong":"1702884600000"}}},' +
  '"objects":{"payments":[{"uowId":"u-1","amount":{"$numberDecimal":"10.10"},"ref":{"$numberLong":"9007199254740993"}},' +
  '{"uowId":"u-1","n":{"$numberInt":"1"}}],' +
  '"customObjects":[{"uowId":"u-1","key":"colour","value":"blå"}]}}';

export const V1_BUNDLE =
  '{"schemaVersion":1,"processingContext":{"unitOfWorkId":"u-1"},' +
  '"archive":{"format":1,"collection":"unitOfWorks","markField":"archivedAt","customObjects":["customObjects"],' +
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
  name: 'v1/2023/12/18/4087a6f6117edd025e451b738978321abb994c1f8aa70f9313e352a9fa9ace75.jsonl.gz',
  base64:
    'H4sIAAAAAAAEA+1UTWvcMBC992cMe/QGyfb6Q7fQphAayKFpSluWIEujXXdtaZHltIvRz+kv6R8rcpLt2jnlkFuEQCDNvJGe3psBOrHFlt+i7W' +
    'qjgcUR7K0R2HW13rw32uFvB2yAXtfuWn01dncpgUG/pOAj4FZs63sMAcrYljtgNAJhmgaFG/FOEjuIoOV297HGJmA8JstzBxGIvnOmva5+onAd' +
    'sB+zjfWxVghnEJM4WdJ4SYsbShgJ84wQ8h0iULWuuy0+iyM5S07jZL3BbsQqFS8SKpAImihUJcEsSXm8KlBWKNI0wUwVaalWMi2kLHjKM1JWVV' +
    'HkpcgqFYj4T0/g4q6WYVmYsEK2yhVKKch0jAT25teRz+nVB1hI7kZqF7pvK7RXRm+AAc1JXBRpNqKB9z4C80TbAHt+aFGPFA4wReet6fX4mY+A' +
    'H1DULW8CJjmjJLzDohpvPqlYEpLTsoxXaZ6SskzA+2gOrk/SLkMVoOD9+vnHzhN3eAAWJGN6CxHc86ZHYFA1f/+AX3v/bphLlL5J9E2iMDXFq0' +
    'r0wV43h30Q5qeLb3e351dfLuDJd0H5mrfh8ChjETrnaIMHIft16JbdZ2csjr1h3u9ebIt/hD/cYLoFAAA=',
};
