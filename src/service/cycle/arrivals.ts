import { unmendedRejects } from '../../../db/batches.ts';
import { DatabaseSource } from '../../../db/chunks.ts';
import type { Db } from '../../../db/client.ts';
import type { LoadedPart } from '../../../db/parts.ts';
import { readAnnouncements } from '../../../db/x12.ts';
import { couldBelongToCutoff } from '../../qlr/holds.ts';
import { type Day, toIso } from '../../records/dates.ts';
import type { Warning } from '../../records/result.ts';
import type { DzhCount } from '../../reports/listings.ts';
import { announcedCount } from '../../runs/announcements.ts';
import { pinBatches } from '../../runs/pins.ts';
import { countArrivals } from '../../runs/prepare.ts';
import { knownBatches } from '../batches/parts.ts';

export type Arrived = DzhCount & { shortfalls: Warning[] };

const MOST_REMEMBERED = 2000;

/** Counting reads every DZH. Batches never change, so a count holds for as long as the same ones are loaded. */
export class ArrivalCounter {
  private readonly remembered = new Map<string, Arrived>();

  /** `parts` must include the activity's DZH for this cutoff. */
  async count(db: Db, parts: readonly LoadedPart[], ric: string, cutoff: Day): Promise<Arrived> {
    const extent = { ric, cutoff, lookbackStart: 0 };
    const batches = knownBatches(parts);
    const pins = pinBatches(batches, extent);
    const announced = announcedCount(batches, pins, await readAnnouncements(db, ric, cutoff));
    const rejects = (await unmendedRejects(db, ric, cutoff)).filter(
      (r) => r.stream === 'dzh' && couldBelongToCutoff(r, ric, cutoff),
    );
    const key = JSON.stringify([
      ric,
      cutoff,
      announced,
      pins.dzh.map((pin) => pin.batch),
      rejects.map((r) => [r.id, r.dismissed]),
    ]);
    let arrived = this.remembered.get(key);
    if (!arrived) {
      const arrivals = await countArrivals(new DatabaseSource(db, pins, extent), rejects, announced, true);
      const counts = { received: arrivals.count, stockNumbers: arrivals.stockNumbers, announced: announced ?? null };
      arrived = { ric, cutoff: toIso(cutoff), ...counts, shortfalls: arrivals.shortfalls(announced) };
      if (this.remembered.size >= MOST_REMEMBERED) this.remembered.clear();
      this.remembered.set(key, arrived);
    }
    return arrived;
  }
}
