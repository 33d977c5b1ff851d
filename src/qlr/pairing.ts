import { signed, sum } from '../records/collections.ts';
import { type Refusal, refusal } from '../records/refusal.ts';
import type { Evidence, Finding, Posting } from '../records/result.ts';
import { type HandFinding, isLone, overlaps } from '../research/by-hand.ts';
import type { HistoryEntry } from './drill-down.ts';

/** Enough of a record to find it in a line's histories. */
export type RecordName = Pick<Posting, 'side' | 'date' | 'image'>;

const cannotPair = (why: string): Refusal => refusal('cannot-pair', why);
const nameOf = ({ side, dic, documentNumber }: Posting): string => `The ${side}'s ${dic} ${documentNumber}`;
const isSame = (a: RecordName, b: RecordName): boolean => a.side === b.side && a.date === b.date && a.image === b.image;

function isFree(entry: HistoryEntry, history: readonly HistoryEntry[], findings: readonly HandFinding[]): boolean {
  const { status, number, key, side } = entry;
  if (number !== undefined)
    return findings.every((f) => (isLone(f) && !f.pairingId) || !overlaps(f, { unmatched: [number] }));
  const hasPartner = history.some((other) => other.side !== side && other.key === key && other.status === status);
  const isCited = findings.some(({ evidence }) => evidence.some((record) => isSame(record, entry)));
  return status === 'after-cutoff' && key !== '' && !hasPartner && !isCited;
}

function choose(
  names: readonly RecordName[],
  history: readonly HistoryEntry[],
  findings: readonly HandFinding[],
): HistoryEntry[] {
  const chosen: HistoryEntry[] = [];
  for (const name of names) {
    const alike = history.filter((entry) => isSame(entry, name) && !chosen.includes(entry));
    const free = alike.find((entry) => isFree(entry, history, findings));
    if (!alike[0]) throw cannotPair(`The ${name.side}'s history of this line has no such record dated ${name.date}.`);
    if (!free) throw cannotPair(`${nameOf(alike[0])} has a partner or a cause already, or is not compared.`);
    chosen.push(free);
  }
  return chosen;
}

const ROLES: Partial<Record<HistoryEntry['status'], Evidence['role']>> = { unmatched: 'unmatched', infloat: 'infloat' };

/**
 * The finding that follows if these records are one transaction. It is the one that a run would have made, had it
 * seen the likeness: no effect, or the share of the form that was not backed out, or that of one posted since.
 */
export function pairByHand(
  names: readonly RecordName[],
  history: readonly HistoryEntry[],
  findings: readonly HandFinding[],
): Finding {
  const chosen = choose(names, history, findings);
  const effectAt = (side: string): number => sum(chosen, (entry) => (entry.side === side ? entry.effect : 0));
  if (new Set(chosen.map(({ side }) => side)).size < 2) throw cannotPair('Choose at least one record of each side.');
  if (effectAt('owner') !== effectAt('depot')) {
    const effects = `The owner's come to ${signed(effectAt('owner'))}, and the depot's to ${signed(effectAt('depot'))}.`;
    throw cannotPair(`${effects} If one side keyed the quantity wrongly, resolve each record on its own.`);
  }
  const outside = chosen.filter(({ status }) => status === 'unmatched');
  if (outside.length === 0) throw cannotPair('None of these records is part of the adjustment.');
  const later = chosen.filter(({ number }) => number === undefined);
  if (later.some(({ side }) => chosen.some((entry) => entry.side === side && entry.number !== undefined)))
    throw cannotPair("A side's records must all be from after the cutoff, or none.");

  const quantity = sum(outside, ({ side, effect }) => (side === 'depot' ? effect : 0 - effect));
  const own = chosen.filter((entry) => !later.includes(entry)).sort((a, b) => (a.number ?? 0) - (b.number ?? 0));
  const unmatched = own.map(({ number }) => number as number);
  const cause =
    later.length > 0 ? 'already-posted' : outside.length < own.length ? 'rekeyed-in-infloat' : 'same-transaction';
  const evidence = [...own, ...later].map(({ status, side, dic, documentNumber, effect, date, image, key }) => ({
    role: ROLES[status] ?? 'twin',
    ...{ side, dic, documentNumber, effect, date, image, key },
  }));
  return { id: String(unmatched[0]), cause, quantity, unmatched, evidence };
}
