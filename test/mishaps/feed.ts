import type { Day } from '../../src/records/dates.ts';
import { conditionsOf } from '../../src/simulator/books.ts';
import { finalDifference } from '../../src/simulator/daily/due.ts';
import { readEntry } from '../../src/simulator/outbound.ts';
import type { Json } from '../support/service.ts';
import type { Scene } from './scene.ts';

export const FEED_MISHAPS = ['feed late', 'feed twice', 'feed never', 'feed partly never'];

const DAYS_TO_COUNT = 10;

/** Where mishaps are combined, what a correction, an undo or a void puts on the feed may meet one of its own. */
export function furtherMishap({ plan, random, today }: Scene, date = today) {
  if (plan.mishaps !== 'combined') return undefined;
  if (date > today && random.chance(0.5)) return 'feed early';
  return random.chance(0.3) ? random.pick(FEED_MISHAPS) : undefined;
}

/**
 * The owner's system takes what is new on the feed. Without a mishap it applies that on `date` or the day after.
 * `nextCutoff` is what a late application is aimed at.
 */
export async function pullFeed(scene: Scene, date: Day, nextCutoff: Day, mishap?: string) {
  const { random, today, owner } = scene;
  const records = await readNew(scene);
  for (const { nsn } of records.filter(({ dic }) => dic === 'DJA' || dic === 'ZJA'))
    scene.on(today + DAYS_TO_COUNT, () => takeInventory(scene, nsn));
  const postings = records.filter(({ to, dic, quantity }) => to === 'owner' && quantity && dic !== 'ZLC');
  if (postings.length === 0) return;

  const usual = Math.max(today, date) + random.between(0, 1);
  const late = Math.max(usual + 1, nextCutoff + random.pick([-3, 0, 1, 1, 2, 6, 20, 35]));
  const again = random.pick([usual, usual + 3, late]);
  const skipped = new Set(postings.filter((_, at) => at === 0 || random.chance(0.3)).map(({ nsn }) => nsn));
  const daysFor = (nsn: string): Day[] => {
    if (mishap === 'feed late') return [late];
    if (mishap === 'feed early') return [today];
    if (mishap === 'feed twice') return [usual, again];
    return mishap === 'feed never' || (mishap === 'feed partly never' && skipped.has(nsn)) ? [] : [usual];
  };
  if (mishap) scene.mishap(mishap, `(${postings[0].source})`);
  for (const record of postings) {
    checkNumber(scene, record);
    if (record.source === 'resend' && !owner.settle(record.nsn, record.image))
      scene.fault('twice', `sent again, though never dropped: ${record.image}`);
    owner.receive(record.nsn, record.image, record.source, today, daysFor(record.nsn));
  }
}

async function readNew(scene: Scene) {
  const { stage } = scene;
  const records: Json[] = [];
  for (let more = true; more; ) {
    const page = await stage.api.get(`/v1/feed?limit=1000${stage.feedCursor ? `&cursor=${stage.feedCursor}` : ''}`);
    records.push(...page.items);
    stage.feedCursor = page.cursor;
    more = page.next !== null;
  }
  for (const { id } of records) {
    if (stage.feedIds.has(id)) scene.fault('duplicate-number', `feed id ${id}`);
    stage.feedIds.add(id);
  }
  return records;
}

/** A reversal, an undo or a resend repeats a number, but only for the line that it was given to. */
function checkNumber(scene: Scene, { ric, nsn, condition, dic, source, image }: Json) {
  if (source !== 'run' && dic !== 'D8B' && dic !== 'D9B') return;
  const { documents } = scene.stage;
  const [number, line] = [readEntry(image, scene.today).documentNumber, `${ric} ${nsn}/${condition} ${dic}`];
  const first = documents.get(number);
  if (!first) documents.set(number, line);
  else if (source === 'run' || (first !== line && !documents.has(`${number} ${line}`)))
    scene.fault('duplicate-number', `${number} is on ${first} and on ${line}`);
  documents.set(`${number} ${line}`, line);
}

/** The count leaves room for what the owner has yet to take from the feed. */
function takeInventory({ business, owner, today }: Scene, nsn: string) {
  const stock = business.stocks.get(nsn);
  if (!stock) return;
  for (const condition of conditionsOf(stock)) {
    const found = finalDifference(stock, condition) - owner.unapplied(stock, condition, today).dropped;
    business.postCount(stock, condition, found, today);
  }
}
