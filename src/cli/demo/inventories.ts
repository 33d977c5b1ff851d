import { type Day, dateOf, toDay, toIso } from '../../records/dates.ts';
import { LAYOUTS, readField } from '../../records/layouts.ts';
import type { Activity } from '../../records/model.ts';
import type { Outbound } from '../../records/result.ts';
import { today } from '../../runs/today.ts';
import { daysOf, quarterOf } from '../../service/inquiry/accuracy.ts';
import { recordFile } from '../../simulator/files.ts';
import { ACTIVITIES, CountingDepot, DAYS_TO_COUNT, type SimulatedBatch, type World } from '../../simulator/index.ts';
import { readEntry } from '../../simulator/outbound.ts';
import { cutoffBeyond, DAYS_TO_POSTING } from '../../simulator/schedule.ts';
import type { Client } from '../client.ts';
import { post } from './steps.ts';

// A Service's depot is played day by day from the start of last quarter, so that it has inventories in every state.

const RIC = 'BMF';
const SEED = 7;
const NOTICE_DAYS = 10;
/** How many items a schedule takes by priority. */
const ROOM = 24;

const startOfQuarter = (day: Day): Day => toDay(daysOf(quarterOf(day))[0]);
const startOfLastQuarter = (): Day => startOfQuarter(startOfQuarter(today()) - 1);

/** It reconciles twice a year, last in the first month of last quarter, so that no run of its is overdue on any day. */
export function countingActivity(): Activity {
  const month = dateOf(startOfLastQuarter()).getMonth() + 1;
  const months = [month, ((month + 5) % 12) + 1].sort((a, b) => a - b);
  return { ...ACTIVITIES.service, ric: RIC, name: 'Fort Fir (made up)', months };
}

/** The depot and its owner, with the monitor who works between them. */
class Counting {
  constructor(
    private readonly client: Client,
    readonly depot: CountingDepot,
    private cursor: string | undefined,
  ) {}

  get date(): string {
    return toIso(this.depot.today);
  }

  /** It waits for each file, since nothing can be posted while one is loading. */
  async load(...batches: SimulatedBatch[]): Promise<void> {
    for (const { kind, name, source, asOf, cutoff } of batches) {
      const { id } = await this.client.upload(kind, { name, asOf, cutoff }, source);
      await this.client.settled(`/v1/batches/${id}`);
    }
  }

  /** Plays on to a day, and sends the owner's history and what the depot then has to say. */
  async report(day: Day, records: () => string[]): Promise<void> {
    this.depot.playThrough(day);
    await this.load(...this.depot.histories(), recordFile('counts', records(), day));
  }

  async readFeed(): Promise<void> {
    for (let more = true; more; ) {
      type Page = { items: Outbound[]; next: string | null; cursor: string | null };
      const page = await this.client.get<Page>('/v1/feed', { cursor: this.cursor, limit: 1000 });
      this.depot.read(page.items);
      this.cursor = page.cursor ?? this.cursor;
      more = page.next !== null;
    }
  }

  /** Schedules the cutoff's quarter, with the least notice. Every third item turns out to differ. Gives the stock numbers. */
  async schedule(cutoff: Day): Promise<string[]> {
    const { depot } = this;
    depot.playThrough(cutoff - NOTICE_DAYS);
    await this.load(depot.balances(), ...depot.histories());
    const dates = { date: this.date, quarter: quarterOf(cutoff), cutoff: toIso(cutoff) };
    await this.client.call('POST', '/v1/inventory-schedules', { ric: RIC, room: ROOM, ...dates });
    await this.readFeed();
    const nsns = [...depot.requests].flatMap(([nsn, request]) => (request.cutoff === cutoff ? nsn : []));
    for (const [at, nsn] of nsns.entries()) {
      const { pace, lot } = depot.stock(nsn);
      if (at % 3 === 0) depot.misplace(nsn, pace > 0 && at % 2 === 0 ? -lot : 2);
    }
    depot.playThrough(cutoff);
    return nsns;
  }

  async postCounted(): Promise<void> {
    await this.client.call('POST', '/v1/inventories/post', { ric: RIC, date: this.date, acknowledge: true });
    await this.readFeed();
  }
}

/** A run finds that the depot has none of two costly items. Their counts confirm it, and open research cases. */
async function playTypeIErrors(client: Client, counting: Counting): Promise<void> {
  const { depot } = counting;
  const byPrice = depot.stocked
    .filter(({ conditions }) => conditions.length === 1)
    .sort((a, b) => b.item.standardPriceCents - a.item.standardPriceCents);
  for (const { item } of byPrice.slice(0, 2)) depot.loseAll(item.nsn);
  const dzh = depot.dzh();
  await counting.load(depot.balances(), dzh);
  const [cutoff, previousCutoff] = [counting.date, toIso(cutoffBeyond(countingActivity(), depot.today, -1))];
  depot.playThrough(depot.today + DAYS_TO_POSTING);
  const expectedCount = dzh.source.split('\n').length;
  const request = {
    ric: RIC,
    cutoff,
    previousCutoff,
    postingDate: counting.date,
    scope: 'full',
    expectedCount,
  } as const;
  await post(client, request, 'The files are whole.');
  await counting.readFeed();
  const requests = [...depot.requests.values()];
  const countedOn = Math.max(...requests.map((each) => each.cutoff)) + DAYS_TO_COUNT;
  await counting.report(countedOn, () => requests.flatMap(({ nsn }) => depot.count(nsn)));
  await counting.postCounted();
}

/** All are counted and posted but two, which lapse. That is over before the next schedule is made. */
async function playLastQuarter(counting: Counting): Promise<void> {
  const { depot } = counting;
  const cutoff = Math.max(startOfLastQuarter() + 43, depot.today + NOTICE_DAYS);
  const nsns = await counting.schedule(cutoff);
  await counting.report(cutoff + DAYS_TO_COUNT, () => nsns.slice(0, -2).flatMap((nsn) => depot.count(nsn)));
  await counting.postCounted();
}

/** Ten are posted, six can be, one is held and one cancelled. The rest wait. Early in a quarter the depot counts at once. */
async function playThisQuarter(client: Client, counting: Counting): Promise<void> {
  const { depot } = counting;
  const cutoff = Math.max(startOfQuarter(today()), today() - DAYS_TO_COUNT - 2);
  const nsns = await counting.schedule(cutoff);
  const take = (count: number): string[] => nsns.splice(0, count);
  const [posted, counted, held, cancelled] = [take(10), take(6), take(1), take(1)];
  const countsOf = (some: string[]): string[] => some.flatMap((nsn) => depot.count(nsn));
  for (const nsn of held) depot.receive(nsn, 'violated');
  await counting.report(Math.min(today(), cutoff + DAYS_TO_COUNT), () => countsOf(posted));
  await counting.postCounted();

  const isFree = (nsn: string): boolean => ![...posted, ...counted, ...held, ...cancelled, ...nsns].includes(nsn);
  const [announced, requested] = depot.stocked.map(({ item }) => item.nsn).filter(isFree) as [string, string];
  await counting.report(today(), () => [
    ...countsOf([...counted, ...held]),
    ...cancelled.map((nsn) => depot.cancel(nsn)),
    depot.announce(announced, today() + NOTICE_DAYS),
  ]);
  const reason = 'The depot denied an issue that the balance should have covered.';
  await client.call('POST', '/v1/inventories', { ric: RIC, nsn: requested, spot: true, reason });
}

/** Nothing else may be posted meanwhile, since the depot takes all that is new on the feed for its own. */
export async function playInventories(client: Client, { owner, catalog }: World): Promise<void> {
  const opened = cutoffBeyond(countingActivity(), startOfLastQuarter() - 1, 1);
  const depot = new CountingDepot({ seed: SEED, owner, ric: RIC, catalog, stockNumbers: 120, opened });
  const { items } = await client.get<{ items: { id: string }[] }>('/v1/feed', { latestFirst: true, limit: 1 });
  const counting = new Counting(client, depot, items[0]?.id);
  await playTypeIErrors(client, counting);
  await playLastQuarter(counting);
  await playThisQuarter(client, counting);
}

/** 207601b: asks a DDS depot for the inventories that two D8A or D9A in a cycle's files are the answers to. */
export async function closeByOwnAdjustment(
  client: Client,
  ric: string,
  files: readonly SimulatedBatch[],
): Promise<void> {
  const history = files.find(({ kind }) => kind === 'owner-history');
  const answers = new Map<string, Day>();
  for (const record of history?.source.split('\n').filter((each) => /^D[89]A/.test(each)) ?? []) {
    const { day, quantity, condition } = readEntry(record, today() - 90);
    if (quantity > 0 && condition === 'A') answers.set(readField(record, LAYOUTS.transaction.nsn), day);
  }
  const asked = await client.all<{ nsn: string }>('/v1/inventories', { ric });
  const unasked = [...answers].filter(([nsn]) => !asked.some((each) => each.nsn === nsn));
  for (const [nsn, day] of unasked.slice(-2))
    await client.call('POST', '/v1/inventories', { ric, nsn, date: toIso(day - NOTICE_DAYS - 2) });
}
