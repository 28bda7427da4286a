import { SaxesParser } from 'saxes';
import type { ControlField, DataField, IncomingRecord, MarcField, Subfield } from '../records';
import { fileErrors } from './errors';
import type { Warn } from './format';
import { checkedRecord, incomingMarc, keepLooseText, LEADER_LENGTH } from './marc-record';

const MAX_DEPTH = 32;
const PARENTS = new Map([
  ['leader', 'record'],
  ['controlfield', 'record'],
  ['datafield', 'record'],
  ['subfield', 'datafield'],
]);

/** Reads one `record` element. It comes without its DOCTYPE, so no entity of the file's own can be expanded. */
export function readMarcXml(xml: string, warn: Warn): IncomingRecord {
  const builder = new RecordBuilder(warn);
  const parser = new SaxesParser();
  parser.on('error', ({ message }) => {
    throw fileErrors.badXml({
      reason: `${message.replace(/^\d+:\d+: |\.$/g, '')}, on line ${parser.line} of the record`,
    });
  });
  parser.on('opentag', ({ name, attributes }) => builder.open(name.slice(name.indexOf(':') + 1), attributes));
  parser.on('text', (text) => builder.add(text));
  parser.on('cdata', (text) => builder.add(text));
  parser.on('closetag', () => builder.close());
  parser.write(xml).close();
  return builder.finish();
}

class RecordBuilder {
  private readonly path: string[] = [];
  private readonly fields: MarcField[] = [];
  private leader?: { value: string };
  private field?: DataField;
  /** What takes the text. */
  private target?: ControlField | Subfield | { value: string };

  constructor(private readonly warn: Warn) {}

  open(name: string, { tag = '', ind1 = '', ind2 = '', code = '' }: Record<string, string>): void {
    const parent = this.path.at(-1);
    if (this.path.push(name) > MAX_DEPTH) throw fileErrors.tooLarge({ limit: `${MAX_DEPTH} levels of nesting` });
    const expected = PARENTS.get(name);
    if (!expected) {
      if (parent)
        this.warn(`The element <${name}> is not MARCXML. ${this.target ? 'Its text was kept.' : 'It was left out.'}`);
    } else if (parent !== expected) {
      throw fileErrors.badXml({ reason: `a <${name}> stands outside a <${expected}>` });
    } else if (name === 'subfield') {
      this.field?.subfields.push((this.target = { code, value: '' }));
    } else if (name === 'datafield') {
      this.fields.push((this.field = { tag, ind1, ind2, subfields: [] }));
    } else if (name === 'controlfield') {
      this.fields.push((this.target = { tag, value: '' }));
    } else {
      if (this.leader) throw fileErrors.badMarc({ reason: 'it has two leaders' });
      this.leader = this.target = { value: '' };
    }
  }

  add(text: string): void {
    if (this.target) this.target.value += text;
    else if (this.field && this.path.at(-1) === 'datafield') keepLooseText(this.field, text.trim(), this.warn);
    else if (this.path.length === 1 && text.trim()) this.warn('Text outside any field was left out.');
  }

  close(): void {
    if (PARENTS.has(this.path.pop() ?? '')) this.target = undefined;
  }

  finish(): IncomingRecord {
    const given = this.leader?.value ?? '';
    // An editor may have put the leader on a line of its own.
    const leader = given.length > LEADER_LENGTH && given.includes('\n') ? given.trim() : given;
    return incomingMarc(checkedRecord(leader, this.fields, this.warn), this.warn);
  }
}
