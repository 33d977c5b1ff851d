import type { Logger } from 'pino';
import type { Db } from '../../db/client.ts';
import { tryListingsLock } from '../../db/listings.ts';
import { isAtWork } from '../../db/tasks.ts';
import { sortStrand } from '../service/inquiry/sorting.ts';
import { partsToSortAhead } from '../service/inquiry/sorting-ahead.ts';
import { Repeater } from './dispatcher.ts';

const TICK_MS = 1000;
/** Longer than the pause between a client's last upload and its request for a run. */
const QUIET_MS = 2000;
/** For what no task tells of, such as a batch that is withdrawn, or a crash that empties the listings. */
const LOOK_AGAIN_MS = 60_000;

/**
 * Sorts listings while the whole service has nothing else to do. It looks for other work before each strand, and only one
 * process sorts at a time. Call `putOff` when a task has ended.
 */
export function startIdleSorting(db: Db, log: Logger): { putOff(): void; stop(): Promise<void> } {
  let notBefore = 0;
  let stopping = false;
  const putOff = (): void => {
    notBefore = performance.now() + QUIET_MS;
  };
  const isDue = (): boolean => !stopping && performance.now() >= notBefore;

  async function mayGoOn(): Promise<boolean> {
    if (isDue() && (await isAtWork(db))) putOff();
    return isDue();
  }

  async function sortAhead(): Promise<void> {
    if (!(await mayGoOn())) return;
    for (const part of await partsToSortAhead(db)) {
      for (let isWhole = false; !isWhole; ) {
        if (!(await mayGoOn())) return;
        const outcome = await db.transaction(async (tx) =>
          (await tryListingsLock(tx)) ? sortStrand(tx, part) : 'taken',
        );
        if (outcome === 'taken') return;
        isWhole = outcome !== undefined;
      }
    }
    if (isDue()) notBefore = performance.now() + LOOK_AGAIN_MS;
  }

  putOff();
  const repeater = new Repeater('sorting listings', sortAhead, TICK_MS, log);
  return {
    putOff,
    stop() {
      stopping = true;
      return repeater.stop();
    },
  };
}
