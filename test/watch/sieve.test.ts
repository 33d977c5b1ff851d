import { Readable } from 'node:stream';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bucketOf } from '../../src/chunks/hash.ts';
import { TransactionTable } from '../../src/infloat/legs.ts';
import { DEFAULT_POLICY } from '../../src/qlr/policy.ts';
import { toDay, toDdd, toIso, toYddd } from '../../src/records/dates.ts';
import { writeRecord } from '../../src/records/layouts.ts';
import { writeQuantity } from '../../src/records/quantity.ts';
import { loadIntoMemory, MemorySource } from '../../src/runs/memory.ts';
import { pinBatches } from '../../src/runs/pins.ts';
import { pastOf } from '../../src/runs/readable-past.ts';
import { ACTIVITIES } from '../../src/simulator/index.ts';
import { watchTerms } from '../../src/watch/plan.ts';
import { WATCHED_STREAMS, WatchShard } from '../../src/watch/shard.ts';
import { Sieve } from '../../src/watch/sieve.ts';

const NSN = '5305000000001';
const AS_OF = toDay('2026-06-05');
const activity = ACTIVITIES.monthly;
const owner = { ric: 'S9C', addressCode: 'SC0700' };
const terms = watchTerms(AS_OF, { owner, activity, policy: DEFAULT_POLICY, lastPostedCutoff: toDay('2026-05-12') });

/** Few documents and quantities, so that equal, reversed and nearly equal transactions are common. */
const event = fc.record({
  dic: fc.constantFrom('D4S', 'D7A', 'D8A', 'DAC', 'D8B'),
  quantity: fc.constantFrom(5, 5, 5, -5, 7),
  documentNumber: fc.constantFrom('W1234561180001', 'W1234561180002'),
  daysAgo: fc.integer({ min: 0, max: 50 }),
  delay: fc.oneof({ weight: 6, arbitrary: fc.integer({ min: -6, max: 6 }) }, fc.integer({ min: -30, max: 30 })),
  slip: fc.constantFrom(
    ...Array(10).fill({}),
    { lost: 'owner' },
    { lost: 'depot' },
    { suffix: 'A' },
    { lineItem: '0002' },
    { condition: 'B' },
    { purpose: 'L' },
    { resent: true },
  ),
});

function recordOf(side, { dic, quantity, documentNumber, daysAgo, delay, slip: { lost, resent: _, ...slip } }) {
  const happened = AS_OF - daysAgo;
  const posted = happened + Math.max(0, side === 'owner' ? delay : -delay);
  if (lost === side || posted > AS_OF) return [];
  const day = dic === 'D4S' ? happened : posted;
  const fields = {
    ...{ ricTo: 'S9C', ricFrom: activity.ric, nsn: NSN, unit: 'EA', condition: 'A', purpose: 'A', documentNumber },
    ...{
      quantity: writeQuantity(quantity),
      lineItem: dic === 'D4S' ? '0001' : '',
      ...(dic === 'DAC' && { newCondition: 'F' }),
    },
  };
  const image =
    side === 'owner'
      ? writeRecord('transaction', { ...fields, ...slip, dic, date: toDdd(day) })
      : writeRecord('dzk', {
          ...fields,
          dic: 'DZK',
          historyCode: 'W',
          originalDic: dic.replace('D7', 'A5'),
          date: toYddd(day),
        });
  return [`${image} ${toIso(posted)}`];
}

async function bucketWith(events) {
  const files = [events, events.filter(({ slip }) => slip.resent)]
    .flatMap((some) =>
      ['owner', 'depot'].map((side) => ({ side, records: some.flatMap((each) => recordOf(side, each)) })),
    )
    .filter(({ records }) => records.length > 0);
  const loaded = [];
  for (const { side, records } of files) {
    const options = {
      kind: side === 'owner' ? 'owner-history' : 'depot',
      owner: 'S9C',
      activities: new Map([[activity.ric, activity]]),
      asOf: AS_OF,
    };
    loaded.push(
      await loadIntoMemory(Readable.from([Buffer.from(records.join('\n'))]), {
        ...options,
        cutoff: null,
        onlyRic: null,
        defaultRic: null,
        transactions: DEFAULT_POLICY.transactions,
      }),
    );
  }
  const extent = { ric: activity.ric, cutoff: AS_OF, lookbackStart: terms.lookbackStart };
  const known = loaded.map(({ parts }, id) => ({
    id,
    family: id,
    place: id,
    append: false,
    asOf: AS_OF,
    expectedCount: null,
    parts,
  }));
  const source = new MemorySource(
    loaded.map(({ chunks }) => chunks),
    pinBatches(known, extent),
    extent,
  );
  return (await source.read(WATCHED_STREAMS, bucketOf(NSN), bucketOf(NSN) + 1))[0];
}

test("the sieve passes over no stock number in which the run's own matching finds an item", async () => {
  const outcomes = { found: 0, passedOver: 0 };
  await fc.assert(
    fc.asyncProperty(fc.array(event, { minLength: 1, maxLength: 6 }), async (events) => {
      const bucket = await bucketWith(events);
      const shard = new WatchShard(terms, pastOf(terms, new Map(), { runs: [], linesIn: async () => [] }), []);
      shard.add(bucket, bucketOf(NSN));
      expect(shard.sightings).toEqual(shard.examine(bucket, new Set([NSN])));
      if (shard.sightings.length > 0) outcomes.found++;
      if (new Sieve(terms, new TransactionTable(DEFAULT_POLICY.transactions)).suspectsIn(bucket).size === 0)
        outcomes.passedOver++;
    }),
    { seed: 15, numRuns: 1500 },
  );
  expect(Math.min(outcomes.found, outcomes.passedOver)).toBeGreaterThan(200);
});
