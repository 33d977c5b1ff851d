import { createHash } from 'node:crypto';
import { and, desc, eq, inArray, lt } from 'drizzle-orm';
import { type Db, raw } from '../../db/client.ts';
import { batchFacts, type PastPins, runs } from '../../db/schema/index.ts';
import { changePolicy, type Policy } from '../qlr/policy.ts';
import type { RunRequest } from '../qlr/request.ts';
import { settleTerms, type Terms, unknownActivity } from '../qlr/terms.ts';
import { toDay, toIso } from '../records/dates.ts';
import type { Warning } from '../records/result.ts';
import { announcedCount, type Pins, pinBatches, type Span, strayCutoffs } from '../runs/pins.ts';
import { type Inputs, rejectsOf } from '../runs/prepare.ts';
import { STREAMS } from '../runs/source.ts';
import { underInventory } from './follow-ups.ts';
import { knownBatches, loadedParts } from './parts.ts';
import { pinPast } from './past.ts';
import { looseRejects } from './rejects.ts';
import { loadedFacts, readActivities, readOwner, readPolicy } from './settings.ts';

export const spanOf = ({ activity, cutoff, lookbackStart }: Terms): Span => ({
  ric: activity.ric,
  cutoff,
  lookbackStart,
});

export async function currentPins(db: Db, span: Span): Promise<Pins> {
  return pinBatches(knownBatches(await loadedParts(db, { ric: span.ric, from: span.lookbackStart })), span);
}

export interface Gathered {
  terms: Terms;
  inputs: Inputs;
  past: PastPins;
  batchIds: number[];
  fingerprint: string;
}

/** A file that failed whole may be the history that this run lacks. */
async function failedBatches(db: Db, { activity, previousCutoff }: Terms): Promise<Warning[]> {
  const failed = await raw(db)<{ id: number }[]>`
    select id from batches b
    where status = 'failed' and kind in ('depot', 'owner-history', 'owner-balances') and as_of > ${toIso(previousCutoff)}::date
      and coalesce(only_ric, ${activity.ric}) = ${activity.ric}
      and not exists (
        select from batches later join batch_parts p on p.batch_id = later.id
        where later.kind = b.kind and later.seq > b.seq and later.status = 'loaded' and p.ric = ${activity.ric})
    order by id limit 20`;
  if (failed.length === 0) return [];
  const message = `Nothing of its kind has been loaded since batch ${failed.map(({ id }) => id).join(', ')} failed. Send it again, or withdraw it.`;
  return [{ code: 'failed-batch', message }];
}

/** Everything that a run would read if it started now. Call it in turn. `policy` is that of a run already made. */
export async function gatherInputs(
  db: Db,
  request: RunRequest & { postingDate: string },
  policy?: Policy,
): Promise<Gathered> {
  const known = (await readActivities(db)).get(request.ric);
  if (!known) throw unknownActivity(request.ric);
  const { autoRun: _autoRun, batchId: activityBatch, ...activity } = known;
  const posted = await db
    .select({ id: runs.id, cutoff: runs.cutoff, request: runs.request })
    .from(runs)
    .where(and(eq(runs.ric, request.ric), eq(runs.status, 'posted'), lt(runs.cutoff, request.cutoff)))
    .orderBy(desc(runs.cutoff));
  const terms = settleTerms(request, {
    owner: await readOwner(db),
    activity,
    policy: policy ?? changePolicy(await readPolicy(db), request.policy),
    lastPostedCutoff: posted[0] && toDay(posted[0].cutoff),
  });

  const span = spanOf(terms);
  const loaded = knownBatches(await loadedParts(db, { ric: span.ric, from: span.lookbackStart }));
  const pins = pinBatches(loaded, span);
  const catalogs = inArray(
    batchFacts.batchId,
    pins.items.map((pin) => pin.batch),
  );
  const classes = await loadedFacts(db, 'supply-classes');
  const rejects = rejectsOf(await looseRejects(db, span.ric, span.cutoff), terms, pins);
  const inputs: Inputs = {
    pins,
    announced: announcedCount(loaded, pins),
    rejects,
    supplyClasses: classes.flatMap((facts) => facts.supplyClasses),
    replaced: (await db.select({ replaced: batchFacts.replaced }).from(batchFacts).where(catalogs)).flatMap(
      (f) => f.replaced,
    ),
    underInventory: await underInventory(db, terms),
    warnings: [...strayCutoffs(loaded, span), ...(await failedBatches(db, terms))],
  };

  const past = await pinPast(db, terms, posted);

  // History dated after the posting date changes no adjustment, so a daily feed does not outdate every preview.
  const bearing = STREAMS.map((stream) =>
    pins[stream].filter((pin) => pin.firstDay <= terms.postingDate).map((pin) => pin.batch),
  );
  const { accountable, operator, dds } = activity;
  const decisive = [
    [accountable, operator, dds, terms.previousCutoff, terms.scope],
    [bearing, rejects.map(({ id, dismissed }) => [id, dismissed]), inputs.supplyClasses, inputs.underInventory, past],
  ];
  const pinned = STREAMS.flatMap((stream) => pins[stream].map((pin) => pin.batch));
  return {
    terms,
    inputs,
    past,
    batchIds: [...new Set([activityBatch, ...classes.map((facts) => facts.batchId), ...pinned])],
    fingerprint: createHash('sha256').update(JSON.stringify(decisive)).digest('hex'),
  };
}
