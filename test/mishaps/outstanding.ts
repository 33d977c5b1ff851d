import { type Day, toIso } from '../../src/records/dates.ts';
import type { SimulatedStock } from '../../src/simulator/books.ts';
import type { Json } from '../support/service.ts';
import { pullFeed } from './feed.ts';
import type { Scene } from './scene.ts';

/**
 * The monitor asks the owner about each outstanding record. One that was dropped is sent again or called off, one that
 * the owner had applied is called off, and one that is only late is left to come. Says whether any was acted on.
 */
export async function settleOutstanding(scene: Scene, cutoff: Day, nextCutoff: Day, filesWhole: boolean) {
  const { api, owner, random, score, today } = scene;
  const path = `/v1/outstanding?ric=${scene.activity.ric}`;
  let listed: Json[] = await api.all(path);
  let acted = false;
  const isListed = ({ id }: Json) => listed.some((item) => item.id === id);

  for (const { item, answer } of listed.map((item) => ({ item, answer: owner.fateOf(item.nsn, item.image, cutoff) }))) {
    const { nsn, condition, image } = item;
    const stock = scene.business.stocks.get(nsn) as SimulatedStock;
    // From balances alone, two records with one effect cannot be told apart. That is why the monitor asks.
    const kind = scene.habits.showsFeed ? 'not-outstanding' : 'not-outstanding-unshown';
    if (answer === 'applied' && filesWhole) scene.fault(kind, `at ${toIso(cutoff)}: ${image}`, { stock, condition });
    if (answer === 'late' || !isListed(item) || owner.fateOf(nsn, image, cutoff) !== answer) continue;
    const way = answer === 'dropped' && random.chance(0.5) ? 'resend' : 'call-off';
    const body = { reason: `The owner says: ${answer}`, ...(way === 'resend' && { date: toIso(today) }) };
    if (!(await scene.attempt(way, 'POST', `/v1/outstanding/${item.id}/${way}`, body))) continue;
    acted = true;
    score.events.add(way);
    scene.note(`${way} ${nsn}/${condition} ${item.dic} ${item.quantity} of ${item.date} (${answer})`);
    if (way === 'resend') {
      await pullFeed(scene, today, nextCutoff);
      continue;
    }
    // The records that go with it are called off too.
    const before = listed;
    listed = await api.all(path);
    for (const gone of before.filter((each) => !isListed(each))) owner.settle(gone.nsn, gone.image);
  }
  return acted;
}
