import { LAYOUTS, RECORD_LENGTH } from '../../records/layouts.ts';
import type { BatchKind } from '../../records/model.ts';

export type RecordLayout = 'dzh' | 'dzk' | 'transaction';

export function layoutFor(dic: string): RecordLayout {
  return dic === 'DZH' ? 'dzh' : dic === 'DZK' ? 'dzk' : 'transaction';
}

/** Loose on purpose: a damaged record should be rejected by name, not taken for some other kind of file. */
export function looksLikeRecord(line: string): boolean {
  const start = line.slice(0, RECORD_LENGTH);
  if (/^\W*DZ[HK](?![,;|\t"])/i.test(start)) return true;
  const isDelimited = (start.match(/[,;|\t]/g)?.length ?? 0) > 2;
  const isProse = /[a-z]{4} [a-z]/.test(start);
  return !isDelimited && !isProse && /^\W*\w{3}/.test(start) && /\d{5}/.test(start);
}

/** Whether a second record starts where the first one ends. */
export function hasSecondRecord(line: string): boolean {
  const second = line.slice(RECORD_LENGTH, 2 * RECORD_LENGTH);
  return second.trimEnd().length >= LAYOUTS.dzh.nsn[1] && looksLikeRecord(second);
}

export interface RecordShape {
  /** Unbroken 80-byte blocks, not lines. */
  blocks: boolean;
  /** Null when the records do not all come from one side. */
  kind: Extract<BatchKind, 'depot' | 'owner-history'> | null;
}

/** Null when the start of a file holds no 80-column record. */
export function recordShape(head: string): RecordShape | null {
  const lines = head.split(/[\r\n]+/).filter((line) => line.trim() !== '');
  const blocks = lines.length <= 2 && hasSecondRecord(lines[0] ?? '');
  const records = (blocks ? (head.match(/.{1,80}/g) ?? []) : lines).filter(looksLikeRecord);
  if (records.length === 0) return null;
  const fromDepot = records.filter((record) => /^.{0,3}DZ/i.test(record.trimStart())).length;
  return { blocks, kind: fromDepot === records.length ? 'depot' : fromDepot === 0 ? 'owner-history' : null };
}
