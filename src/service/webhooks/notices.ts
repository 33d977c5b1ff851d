import type { Db } from '../../../db/client.ts';
import { takeUntoldCases } from '../../../db/deliveries.ts';
import { notices } from '../../../db/schema/index.ts';
import { groupBy } from '../../records/collections.ts';
import { type Day, toIso } from '../../records/dates.ts';
import type { ArrivalCounter } from '../cycle/arrivals.ts';
import { readCalendar } from '../cycle/calendar.ts';
import { subscribersTo, tell } from './events.ts';

// Nothing happens when a depot becomes late or a case overdue, so these two events are looked for.

const DAYS_BACK = 100;
/** A run's cases fall due together. This many keep an event under 20 kB. */
const CASES_AN_EVENT = 100;

async function tellOfLateDepots(db: Db, counter: ArrivalCounter, today: Day): Promise<void> {
  const subscribers = await subscribersTo(db, 'depot.late');
  if (subscribers.length === 0) return;
  const cycles = await readCalendar(db, counter, { from: today - DAYS_BACK, to: today, asOf: today });
  for (const { ric, cutoff, due, missing } of cycles.filter(({ late }) => late)) {
    await db.transaction(async (tx) => {
      for (const webhookId of subscribers) {
        const row = { webhookId, about: `late ${ric} ${cutoff}` };
        const { count } = await tx.insert(notices).values(row).onConflictDoNothing();
        if (count > 0) await tell(tx, [webhookId], 'depot.late', { ric, cutoff, due, missing });
      }
    });
  }
}

async function tellOfOverdueCases(db: Db, today: Day): Promise<void> {
  for (const webhookId of await subscribersTo(db, 'case.overdue')) {
    await db.transaction(async (tx) => {
      for (const [ric, cases] of groupBy(await takeUntoldCases(tx, webhookId, toIso(today)), (each) => each.ric))
        for (let at = 0; at < cases.length; at += CASES_AN_EVENT)
          await tell(tx, [webhookId], 'case.overdue', { ric, cases: cases.slice(at, at + CASES_AN_EVENT) });
    });
  }
}

export async function tellOfWhatIsLate(db: Db, counter: ArrivalCounter, today: Day): Promise<void> {
  await tellOfLateDepots(db, counter, today);
  await tellOfOverdueCases(db, today);
}
