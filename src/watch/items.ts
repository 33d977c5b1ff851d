import { groupBy } from '../records/collections.ts';
import { toIso } from '../records/dates.ts';
import type { Doubted } from './doubts.ts';
import type { WatchPlan } from './plan.ts';
import { identityOfSighting, type Sighting } from './sightings.ts';
import { isUnmended, type WatchItemStatus } from './statuses.ts';

/** An item as earlier watches, and people, have left it. */
export interface KnownItem
  extends Pick<Sighting, 'nsn' | 'condition' | 'side' | 'date' | 'key' | 'cause' | 'caution' | 'costCents'> {
  id: number;
  status: WatchItemStatus;
  /** The feed entry that it was sent in. */
  sentIn: number | null;
}

export interface ItemChanges {
  /** The known items that this watch lists. */
  listed: number[];
  opened: (Sighting & { status: WatchItemStatus })[];
  updated: (Sighting & { id: number; status: WatchItemStatus })[];
  /** The unmended items that are no longer found, and those that the period has left behind. */
  mended: number[];
  outlived: number[];
}

/** Among items that are alike, the order in which sightings are given to them. */
const PRECEDENCE: readonly WatchItemStatus[] = ['sent', 'open', 'set-aside', 'mended', 'reached-cutoff'];

/** A watch of a past day finds what has been mended since. */
const statusFor = ({ cause }: Sighting, known?: KnownItem): WatchItemStatus =>
  cause === 'already-posted' ? 'mended' : known && isUnmended(known) ? known.status : 'open';

/**
 * Gives each sighting its item. `sentThrough` is the last feed entry that the watch knew of: an item that was sent
 * while the watch was at work is still sighted, and must not be opened a second time.
 */
export function followItems(
  plan: WatchPlan,
  sightings: readonly Doubted[],
  known: readonly KnownItem[],
  sentThrough: number,
): ItemChanges {
  const candidates = known
    .filter(({ status, sentIn }) => status !== 'sent' || (sentIn ?? 0) > sentThrough)
    .sort((a, b) => PRECEDENCE.indexOf(b.status) - PRECEDENCE.indexOf(a.status) || b.id - a.id);
  const unclaimed = groupBy(candidates, identityOfSighting);
  const changes: ItemChanges = { listed: [], opened: [], updated: [], mended: [], outlived: [] };
  for (const sighting of sightings) {
    const item = unclaimed.get(identityOfSighting(sighting))?.pop();
    if (item?.status === 'sent' || (sighting.withheld && !(item && isUnmended(item)))) continue;
    const status = statusFor(sighting, item);
    if (!item) {
      changes.opened.push(Object.assign(sighting, { status }));
      continue;
    }
    if (!sighting.withheld) changes.listed.push(item.id);
    const isSame =
      item.status === status &&
      item.cause === sighting.cause &&
      item.costCents === sighting.costCents &&
      item.caution?.message === sighting.caution?.message;
    if (!isSame) changes.updated.push({ ...sighting, id: item.id, status });
  }
  for (const { id, date } of [...unclaimed.values()].flat().filter(isUnmended)) {
    if (date < toIso(plan.periodStart)) changes.outlived.push(id);
    else if (date < toIso(plan.windowStart)) changes.mended.push(id);
  }
  return changes;
}
