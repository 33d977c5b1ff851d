import type { BatchKind } from '../../records/kinds.ts';
import { LAYOUTS, RECORD_LENGTH } from '../../records/layouts.ts';

export type RecordLayout = 'dzh' | 'dzk' | 'transaction' | 'dka' | 'djb' | 'ck4';

/** The owner's history may hold a DKA too, written as any other of its transactions. */
export function layoutFor(dic: string, kind: BatchKind): RecordLayout {
  if (kind === 'counts') return dic === 'DJB' ? 'djb' : dic === 'CK4' ? 'ck4' : 'dka';
  return dic === 'DZH' ? 'dzh' : dic === 'DZK' ? 'dzk' : 'transaction';
}

export const isHistory = (layout: RecordLayout): boolean => layout === 'dzk' || layout === 'transaction';

const { nsn: NSN, ricFrom: RIC_FROM, ricTo: RIC_TO } = LAYOUTS.dzh;
/** An ISO posting date, with a blank on either side. */
const LONGEST_TAIL = 12;

/** A DIC and a RIC, a quantity in 25-29, and a RIC in 67-69. */
export const TRANSACTION = /^\w{6}.{18}[\d}J-R]\d{3}[\dM].{37}\w{3}/i;

/** Lenient on purpose: a damaged record should be rejected by name, not taken for some other kind of file. */
export function looksLikeRecord(line: string): boolean {
  const start = line.slice(0, RECORD_LENGTH);
  if (/^\W*(DZ[HK]|DKA|DJB|CK4)(?![,;|\t"])/i.test(start) || TRANSACTION.test(start)) return true;
  const isDelimited = (start.match(/[,;|\t]/g)?.length ?? 0) > 2;
  const isProse = /[a-z]{4} [a-z]/.test(start);
  const digits = start.length < RIC_FROM[1] ? /\d{5}/ : /\d{3}/;
  return !isDelimited && !isProse && /^\W*\w{3}/.test(start) && digits.test(start);
}

/** Whether a second record starts where the first one's 80 positions end. */
function hasSecondRecord(line: string): boolean {
  const second = line.slice(RECORD_LENGTH, 2 * RECORD_LENGTH);
  return second.trimEnd().length >= NSN[1] && looksLikeRecord(second);
}

/** Where a second record starts on a line, if one does. The first may be trimmed, or have a posting date. */
function secondRecordAt(line: string, owner: string): number | null {
  const ownerOffset = RIC_TO[0] - 1;
  const near = line.slice(0, RECORD_LENGTH + LONGEST_TAIL + RIC_TO[1]).toUpperCase();
  const at = near.indexOf(owner, RIC_FROM[1] + ownerOffset) - ownerOffset;
  if (at > 0 && line.length - at >= NSN[1] && looksLikeRecord(line.slice(at))) return at;
  return hasSecondRecord(line) ? RECORD_LENGTH : null;
}

/** The records of a line. Files joined with no line end between them leave more than one. */
export function recordsOnLine(line: string, owner: string): string[] {
  const records: string[] = [];
  let rest = line;
  for (let at = secondRecordAt(rest, owner); at !== null; at = secondRecordAt(rest, owner)) {
    records.push(rest.slice(0, at));
    rest = rest.slice(at);
  }
  return [...records, rest];
}

export interface RecordShape {
  /** 80-byte records follow each other with no line ends. */
  isUnbroken: boolean;
  /** Null unless the records plainly all come from one side. */
  kind: Extract<BatchKind, 'depot' | 'owner-history' | 'counts'> | null;
}

/** Null when the start of a file holds no 80-column record. */
export function recordShape(head: string): RecordShape | null {
  const lines = head.split(/[\r\n]+/).filter((line) => line.trim() !== '');
  const areLong = lines.length === 1 || head.length > 4 * RECORD_LENGTH * lines.length;
  const isUnbroken = areLong && hasSecondRecord(lines[0] ?? '');
  const records = (isUnbroken ? (head.match(/.{1,80}/g) ?? []) : lines).filter(looksLikeRecord);
  if (records.length === 0) return null;
  if (records.every((record) => /^\W*DZ[HK]/i.test(record))) return { isUnbroken, kind: 'depot' };
  if (records.every((record) => /^\W*(DKA|DJB|CK4)/i.test(record))) return { isUnbroken, kind: 'counts' };
  const mayBeDepots = records.some((record) => /^\W*.?DZ|^Z[HK]/i.test(record));
  const owners = records.filter((record) => /^[A-Z]/i.test(record) && TRANSACTION.test(record));
  return { isUnbroken, kind: !mayBeDepots && 2 * owners.length >= records.length ? 'owner-history' : null };
}
