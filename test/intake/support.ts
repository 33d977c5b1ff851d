import { readFileSync } from 'node:fs';
import { crc32, deflateRawSync } from 'node:zlib';
import type { BatchSink, IntakeOptions } from '../../src/intake/contract.ts';
import { readBatch } from '../../src/intake/read-batch.ts';
import { toDay, toIso } from '../../src/records/dates.ts';
import type { BatchKind } from '../../src/records/kinds.ts';
import { writeRecord } from '../../src/records/layouts.ts';
import type { Activity, Reject } from '../../src/records/model.ts';
import { Refusal } from '../../src/records/refusal.ts';
import { decodeDzh, decodeTransaction } from '../../src/records/rows.ts';

export const NSN = '5305012345678';

export function activities(layouts: Activity['layouts'] = null) {
  const activity = { name: '', accountable: true, operator: 'dla', dds: false } as const;
  return new Map<string, Activity>([
    ['SMS', { ...activity, ric: 'SMS', layouts }],
    ['SRS', { ...activity, ric: 'SRS' }],
  ]);
}

export function optionsFor(kind: BatchKind, more: Partial<IntakeOptions> = {}): IntakeOptions {
  const asOf = toDay('2026-08-20');
  return { kind, owner: 'S9C', activities: activities(), asOf, cutoff: null, onlyRic: null, defaultRic: null, ...more };
}

/** Fills one buffer again for every chunk, as a source may. */
export async function* chunked(input: string | Uint8Array, sizes: number[] = [1 << 20]) {
  const bytes = Buffer.from(input);
  const reused = Buffer.alloc(Math.min(bytes.length, Math.max(...sizes)));
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    const size = bytes.copy(reused, 0, at, at + sizes[turn % sizes.length]);
    at += size;
    yield reused.subarray(0, size);
  }
}

export function collector() {
  const records: Record<string, unknown>[] = [];
  const rejects: Reject[] = [];
  const sink: BatchSink = {
    record(stream, ric, row, day) {
      const side = stream === 'depot-history' ? 'depot' : 'owner';
      const text = row.toString('latin1');
      const decoded = stream === 'dzh' ? decodeDzh(text) : decodeTransaction(text, 0, side, day);
      // Which columns a table lacks is all that tells its row from its 80-column twin.
      records.push({ stream, ric, ...decoded, lacks: undefined, day: toIso(day) });
    },
    balance: (ric, balance) => records.push({ ric, ...balance }),
    item: (item) => records.push({ ...item }),
    activity: (activity) => records.push({ ...activity }),
    supplyClass: (supplyClass) => records.push({ ...supplyClass }),
    count: (record) => records.push({ ...record, cutoff: record.cutoff && toIso(record.cutoff) }),
    dueIn: (dueIn) => records.push({ ...dueIn }),
    reject: (reject) => rejects.push(reject),
    drain: async () => {},
  };
  return { records, rejects, sink };
}

/** Any error but a Refusal fails the test. */
export async function read(
  kind: BatchKind,
  input: string | Uint8Array,
  more?: Partial<IntakeOptions>,
  sizes?: number[],
) {
  const { records, rejects, sink } = collector();
  try {
    const receipt = await readBatch(chunked(input, sizes), optionsFor(kind, more), sink);
    return { records, rejects, receipt, refusal: null };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return {
      records,
      rejects,
      receipt: null,
      refusal: { code: error.code, status: error.status, message: error.message },
    };
  }
}

export const sample = (path: string) => readFileSync(new URL(`../cases/${path}`, import.meta.url), 'utf8');
export const lines = (...texts: string[]) => `${texts.join('\n')}\n`;

const common = { ricTo: 'S9C', nsn: NSN, unit: 'EA', ricFrom: 'SMS', purpose: 'A', condition: 'A' };
const movement = { ...common, quantity: '00050', documentNumber: 'N0010462200001' };

export function dzh(fields = {}, layouts = undefined) {
  const codes = { requestType: '2', managerOwner: '1', shelfLife: '0', securityCode: 'U', inventoryCategory: 'L' };
  const own = { dic: 'DZH', quantity: '0000000120', consecutiveNumber: '0000007', cutoff: '6223' };
  return writeRecord('dzh', { ...common, ...codes, ...own, ...fields }, layouts);
}

export function dzk(fields = {}, layouts = undefined) {
  const own = { dic: 'DZK', historyCode: 'W', originalDic: 'D7A', date: '6220' };
  return writeRecord('dzk', { ...movement, ...own, ...fields }, layouts);
}

export function transaction(fields = {}, layouts = undefined) {
  return writeRecord('transaction', { ...movement, dic: 'D7A', date: '220', ...fields }, layouts);
}

/** From the published chart of code page 037, for the characters that the tests use. */
export function ebcdic(text: string) {
  const runs = {
    64: ' ',
    75: '.',
    96: '-',
    107: ',',
    109: '_',
    127: '"',
    37: '\n',
    21: '\x85',
    208: '}',
    240: '0123456789',
    193: 'ABCDEFGHI',
    209: 'JKLMNOPQR',
    226: 'STUVWXYZ',
    129: 'abcdefghi',
    145: 'jklmnopqr',
    162: 'stuvwxyz',
  };
  const bytes = new Map(Object.entries(runs).flatMap(([first, run]) => [...run].map((c, at) => [c, +first + at])));
  return Buffer.from([...text].map((character) => bytes.get(character)));
}

/** A zip file. `statedSize` makes its entries lie about their size. */
export function zip(files: Record<string, string | Buffer>, statedSize?: number) {
  const body: Buffer[] = [];
  const directory: Buffer[] = [];
  let offset = 0;
  const numbers = (widths: number[], ...values: number[]) =>
    Buffer.concat(values.map((value, at) => Buffer.from(Uint32Array.of(value).buffer, 0, widths[at])));
  for (const [path, content] of Object.entries(files)) {
    const [name, data] = [Buffer.from(path), deflateRawSync(content)];
    const size = Math.min(statedSize ?? Infinity, Buffer.byteLength(content));
    const entry = numbers([2, 2, 2, 4, 4, 4, 4, 2, 2], 20, 0, 8, 0, crc32(content), data.length, size, name.length, 0);
    body.push(numbers([4], 0x04034b50), entry, name, data);
    directory.push(numbers([4, 2], 0x02014b50, 20), entry, numbers([2, 2, 2, 4, 4], 0, 0, 0, 0, offset), name);
    offset += 30 + name.length + data.length;
  }
  const [list, count] = [Buffer.concat(directory), Object.keys(files).length];
  return Buffer.concat([
    ...body,
    list,
    numbers([4, 4, 2, 2, 4, 4, 2], 0x06054b50, 0, count, count, list.length, offset, 0),
  ]);
}

/** The parts of a workbook whose one sheet has these rows, for what no writing library would produce. */
export function workbookParts(rows: string, properties = '') {
  return {
    'xl/workbook.xml': `<workbook>${properties}<sheets><sheet name="Data" r:id="a"/></sheets></workbook>`,
    'xl/_rels/workbook.xml.rels':
      '<Relationships><Relationship Id="a" Type="x/worksheet" Target="/xl/sheet.xml"/></Relationships>',
    'xl/sheet.xml': `<worksheet><sheetData>${rows}</sheetData></worksheet>`,
  };
}

export const textCells = (...texts: string[]) => texts.map((t) => `<c t="inlineStr"><is><t>${t}</t></is></c>`).join('');
