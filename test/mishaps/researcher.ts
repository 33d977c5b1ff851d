import { type Day, toIso } from '../../src/records/dates.ts';
import { conditionsMoved, type Movement, type SimulatedStock } from '../../src/simulator/books.ts';
import { finalDifference } from '../../src/simulator/daily/due.ts';
import { lossesOf, readEntry } from '../../src/simulator/outbound.ts';
import type { Json } from '../support/service.ts';
import { furtherMishap, pullFeed } from './feed.ts';
import type { Scene } from './scene.ts';

export const RESEARCH_MISHAPS = ['correction at any date', 'correction undone'];

/** Causes whose correction is a reversal alone, because someone posts the lost record by hand. */
const BY_HAND = ['violated', 'missing-at-depot'];

/** Resolves findings of posted runs. Confirms only what is true, and takes no for an answer. */
export class Researcher {
  /** Once true, what is still on the agenda is left undone. */
  stopped = false;

  constructor(private readonly scene: Scene) {}

  /** Takes up one of the run's adjusted lines, soon after posting or, with a mishap, at any time. */
  plan(run: Json, lines: Json[], nextCutoff: Day, mishap?: string) {
    const { scene } = this;
    const { random, today } = scene;
    const open = lines.filter(({ findings }) => findings.some(isResolvable));
    if (open.length === 0) return;
    const line = random.pick(open);
    const anyDay = random.pick([random.between(today, nextCutoff + 40), nextCutoff + random.between(-7, 3)]);
    const day = mishap ? anyDay : today + random.between(1, 10);
    scene.on(day, () => this.stopped || this.#correct(run, line, nextCutoff, mishap));
  }

  async #correct(run: Json, { nsn, condition }: Json, nextCutoff: Day, mishap?: string) {
    const { scene } = this;
    const { random, today, business } = scene;
    const stock = business.stocks.get(nsn) as SimulatedStock;
    const path = `/v1/runs/${run.id}/lines/${nsn}/${condition}`;
    const [finding] = random.shuffled<Json>(
      (await scene.api.get(`${path}?refresh=true`)).findings.filter(isResolvable),
    );
    if (!finding) return;

    const { id: findingId, cause } = finding;
    const movement = movementOf(stock, finding, today);
    const reverseOwnerTransaction = cause === 'missing-at-depot' && (!movement || random.chance(0.5));
    const byHand = BY_HAND.includes(cause) && !reverseOwnerTransaction && movement !== undefined;
    const date = mishap ? today + random.pick([-6, 0, 0, 3, 12, 35]) : today;
    const body = { findingId, cause, date: toIso(date), reverseOwnerTransaction, acknowledge: Boolean(mishap) };
    const made = await scene.attempt('correction', 'POST', `${path}/corrections`, { ...body, confirm: byHand });
    if (!made) return;

    scene.score.events.add('corrections');
    scene.note(`corrected ${nsn}/${condition} of ${run.cutoff}: ${cause} ${finding.quantity}, dated ${body.date}`);
    if (mishap === 'correction at any date') scene.mishap(mishap);
    if (byHand && movement.fate === 'lost') business.postLost(movement, today, 'corrected');
    // A record that a correction has sent or reversed does not turn up by itself as well.
    if (movement?.fate === 'lost') movement.fate = 'corrected';
    const pairing = movement && (byHand || cause === 'already-posted') ? { movement, condition } : undefined;
    if (pairing) scene.owner.byHand.add(pairing);

    const apart = () => finalDifference(stock, condition) - scene.owner.unapplied(stock, condition, today).dropped;
    const before = apart();
    await pullFeed(scene, date, nextCutoff, mishap && furtherMishap(scene, date));
    // A DAC is posted once for both of its lines, so the first of its two corrections may part the other.
    // Books can also agree by accident, where the owner applies a record twice.
    if (before === 0 && apart() !== 0 && finding.evidence[0]?.dic !== 'DAC' && !scene.owner.doubled.has(stock))
      scene.fault('parted-by-correction', `${cause} ${finding.quantity} of ${run.cutoff}`, { stock, condition });
    if (mishap !== 'correction undone') return;
    const undo = async () => {
      const undone = !this.stopped && (await this.#undo(made.correction, date, nextCutoff));
      if (undone && pairing) scene.owner.byHand.delete(pairing);
    };
    scene.on(random.pick([today + random.between(1, 40), nextCutoff + random.between(-3, 3)]), undo);
  }

  async #undo({ id, nsn, condition }: Json, notBefore: Day, nextCutoff: Day) {
    const { scene } = this;
    const date = Math.max(notBefore, scene.today + scene.random.pick([-4, 0, 0, 10]));
    const body = { date: toIso(date), acknowledge: true };
    if (!(await scene.attempt('undo', 'POST', `/v1/corrections/${id}/undo`, body))) return false;
    scene.mishap('correction undone', `${nsn}/${condition}, dated ${body.date}`);
    await pullFeed(scene, date, nextCutoff, furtherMishap(scene, date));
    return true;
  }
}

const isResolvable = ({ cause, quantity }: Json) => cause !== 'unexplained' && quantity !== 0;

/** The true event behind a finding, if a side really lost the record. Among equals, the one of the record's day. */
export function movementOf(stock: SimulatedStock, { evidence: [record] }: Json, today: Day): Movement | undefined {
  if (!record) return undefined;
  const like = readEntry(record.image, today);
  const found = lossesOf(stock, record.side === 'depot' ? 'owner' : 'depot', like).filter(({ loss }) =>
    conditionsMoved(like).every((condition) => loss && conditionsMoved(loss.entry).includes(condition)),
  );
  const isOfThatDay = (movement: Movement) =>
    movement[record.side as 'owner' | 'depot'].some(({ day }) => toIso(day) === record.date);
  return found.find(isOfThatDay) ?? found[0];
}
