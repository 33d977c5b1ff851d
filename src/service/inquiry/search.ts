import { readChunks } from '../../../db/chunks.ts';
import type { Db } from '../../../db/client.ts';
import { readSentUnder } from '../../../db/ledger.ts';
import { loadedParts } from '../../../db/parts.ts';
import { BUCKETS, bucketRanges } from '../../chunks/hash.ts';
import { History } from '../../chunks/history.ts';
import { readItems } from '../../chunks/text.ts';
import { sentOn } from '../../ledger/sent.ts';
import { compareText, groupBy, sum } from '../../records/collections.ts';
import type { Day } from '../../records/dates.ts';
import type { Item, Transaction } from '../../records/model.ts';
import { STREAM_RULES } from '../../records/streams.ts';
import { readHeldRows } from '../batches/parts.ts';

// Chunks are filed by stock number, so both searches read them through, and stop once they have found enough.

export const MOST_FOUND = 100;
/** Unless asked, history is searched this far back from the latest record held. */
const DAYS_SEARCHED = 92;

/** The items whose names have all of these words, in any order and case. */
export async function searchItems(db: Db, text: string): Promise<Item[]> {
  const words = text
    .toUpperCase()
    .split(/[\s,]+/)
    .filter(Boolean);
  const hasAll = (within: string): boolean => words.every((word) => within.includes(word));
  const parts = await loadedParts(db, { streams: ['items'] });
  const found: Item[] = [];
  for (const [first, end] of words.length > 0 ? bucketRanges(sum(parts, ({ count }) => count)) : []) {
    for (const chunks of groupBy(await readChunks(db, parts, first, end), ({ bucket }) => bucket).values()) {
      const texts = chunks.map(({ content }) => content as string);
      if (!texts.some((each) => hasAll(each.toUpperCase()))) continue;
      const latest = new Map(readItems(texts).map((item) => [item.nsn, item]));
      for (const item of latest.values()) if (hasAll(item.name.toUpperCase())) found.push(item);
    }
    if (found.length > MOST_FOUND) break;
  }
  return found.sort((a, b) => compareText(a.name, b.name) || compareText(a.nsn, b.nsn));
}

export interface FoundDocument extends Transaction {
  ric: string;
  heldIn: 'owner-history' | 'depot-history' | 'violations' | 'sent';
  /** On what qlr sent: the run that it belongs to. */
  runId: number | null;
}

/** The records whose document number starts with this text, latest first. `from` is null if it cannot be one. */
export async function searchDocuments(
  db: Db,
  text: string,
  asked: Day | undefined,
): Promise<{ found: FoundDocument[]; from: Day | null }> {
  const start = text.toUpperCase().replace(/[\s-]/g, '');
  if (!/^(?=.*\d)[0-9A-Z]{6,14}$/.test(start)) return { found: [], from: null };
  const sent = await readSentUnder(db, start, MOST_FOUND + 1);
  const found = sent.map(
    ({ ric, runId, day, image }): FoundDocument => ({ ...sentOn(day, image), ric, runId, heldIn: 'sent' }),
  );
  const all = await loadedParts(db, { streams: ['owner-history', 'depot-history', 'violations'] });
  const from = asked ?? Math.max(0, all.reduce((last, { lastDay }) => Math.max(last, lastDay), 0) - DAYS_SEARCHED);
  const recent = all.filter(({ lastDay }) => lastDay >= from);
  for (let bucket = 0; bucket < BUCKETS && found.length <= MOST_FOUND; bucket++) {
    for (const own of groupBy(
      await readHeldRows(db, recent, bucket, from),
      ({ ric, stream }) => `${ric} ${stream}`,
    ).values()) {
      const { ric, stream } = own[0] as (typeof own)[number];
      const records = new History(own, STREAM_RULES[stream].side).withDocument(start, from, MOST_FOUND + 1);
      for (const record of records)
        found.push({ ...record, ric, runId: null, heldIn: stream as FoundDocument['heldIn'] });
    }
  }
  return { found: found.sort((a, b) => b.day - a.day || compareText(a.image, b.image)), from };
}
