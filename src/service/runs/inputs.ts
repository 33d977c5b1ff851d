import { createHash } from 'node:crypto';
import { readFailedBatches, readReceivedBatches, unmendedRejects } from '../../../db/batches.ts';
import type { Db } from '../../../db/client.ts';
import { isAmong } from '../../../db/lists.ts';
import { loadedParts } from '../../../db/parts.ts';
import { batchFacts, type PastPins } from '../../../db/schema/index.ts';
import { readAnnouncements } from '../../../db/x12.ts';
import { changePolicy, type Policy } from '../../qlr/policy.ts';
import type { RunRequest } from '../../qlr/request.ts';
import { settleTerms, type Terms } from '../../qlr/terms.ts';
import { toDay } from '../../records/dates.ts';
import { STREAMS } from '../../records/streams.ts';
import { announcedCount, shortHistory } from '../../runs/announcements.ts';
import { type Extent, firstBalancePlace, type Pins, pinBatches, strayCutoffs } from '../../runs/pins.ts';
import { type Inputs, rejectsOf } from '../../runs/prepare.ts';
import { failedBatches } from '../../runs/receipts.ts';
import { shortBatches } from '../../runs/short-batches.ts';
import { activityOf, loadedFacts, readOwner, readPolicy } from '../admin/settings.ts';
import { knownBatches } from '../batches/parts.ts';
import { underInventory } from '../inventories/inventories.ts';
import { lastPostedRun } from './last-posted.ts';
import { pinPast } from './past-pins.ts';

export const extentOf = ({ activity, cutoff, lookbackStart }: Terms): Extent => ({
  ric: activity.ric,
  cutoff,
  lookbackStart,
});

export async function currentPins(db: Db, extent: Extent): Promise<Pins> {
  return pinBatches(knownBatches(await loadedParts(db, { ric: extent.ric, from: extent.lookbackStart })), extent);
}

export interface Gathered {
  terms: Terms;
  inputs: Inputs;
  past: PastPins;
  batchIds: number[];
  /** Of all that decides the result but the catalog, which `itemsHaveChanged` compares item by item. */
  fingerprint: string;
}

/** Everything that a run would read if it started now. Only under the activity's lock is that exact. `policy` is that of a run already made. */
export async function gatherInputs(
  db: Db,
  request: RunRequest & { postingDate: string },
  policy?: Policy,
): Promise<Gathered> {
  const { activity, activityBatch } = await activityOf(db, request.ric);
  const posted = await lastPostedRun(db, request.ric, request.cutoff);
  const terms = settleTerms(request, {
    owner: await readOwner(db),
    activity,
    policy: policy ?? changePolicy(await readPolicy(db), request.policy),
    lastPostedCutoff: posted && toDay(posted.cutoff),
  });

  const extent = extentOf(terms);
  const loaded = knownBatches(await loadedParts(db, { ric: extent.ric, from: extent.lookbackStart }));
  const pins = pinBatches(loaded, extent);
  const catalogs = isAmong(
    batchFacts.batchId,
    pins.items.map((pin) => pin.batch),
  );
  const classes = await loadedFacts(db, 'supply-classes');
  const balancePlace = firstBalancePlace(loaded, extent);
  const rejects = rejectsOf(await unmendedRejects(db, extent.ric, extent.cutoff), terms, balancePlace);
  const pinned = STREAMS.flatMap((stream) => pins[stream].map((pin) => pin.batch));
  const received = await readReceivedBatches(db, terms, pinned);
  const sent = received.filter((batch) => !batch.isReentry);
  const failed = await readFailedBatches(db, terms);
  const announced = await readAnnouncements(db, extent.ric, extent.cutoff);
  const inputs: Inputs = {
    pins,
    announced: announcedCount(loaded, pins, announced),
    rejects,
    supplyClasses: classes.flatMap((facts) => facts.supplyClasses),
    replaced: (await db.select({ replaced: batchFacts.replaced }).from(batchFacts).where(catalogs)).flatMap(
      (f) => f.replaced,
    ),
    underInventory: await underInventory(db, terms),
    received,
    failed,
    warnings: [
      ...strayCutoffs(loaded, extent),
      ...failedBatches(failed),
      ...shortBatches(sent, terms, balancePlace),
      ...shortHistory(announced, terms, pins, rejects),
    ],
  };

  const past = await pinPast(db, terms, loaded);
  const opensFrom = STREAMS.flatMap((stream) => past.pins.books?.loaded?.[stream].map((pin) => pin.batch) ?? []);

  // History dated after the posting date changes no adjustment, so a daily feed does not outdate every preview.
  const bearing = STREAMS.filter((stream) => stream !== 'items').map((stream) =>
    pins[stream].filter((pin) => pin.firstDay <= terms.postingDate).map((pin) => pin.batch),
  );
  const holding = rejects.filter(({ stream }) => stream !== 'items').map(({ id, dismissed }) => [id, dismissed]);
  const { accountable, operator, dds } = activity;
  const decisive = [
    [accountable, operator, dds, terms.previousCutoff, terms.scope],
    [bearing, holding, inputs.supplyClasses, inputs.underInventory, past.decisive],
    ...announced,
  ];
  return {
    terms: { ...terms, opening: past.opening },
    inputs,
    past: past.pins,
    batchIds: [
      ...new Set([
        activityBatch,
        ...classes.map((facts) => facts.batchId),
        ...pinned,
        ...opensFrom,
        ...announced.map(({ batch }) => batch),
      ]),
    ],
    fingerprint: createHash('sha256').update(JSON.stringify(decisive)).digest('hex'),
  };
}
