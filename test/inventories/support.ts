import { toDay, toYddd } from '../../src/records/dates.ts';
import { writeRecord } from '../../src/records/layouts.ts';
import { brief, iso, type LineName, type Setting, World } from '../proof/world.ts';
import type { Api, Json } from '../support/service.ts';

/** The day of the owner's balances, of the request, of its cutoff, and on which the counts come. */
export const [BALANCES, ASKED, CUTOFF, COUNTED] = ['2026-05-05', '2026-05-08', '2026-05-20', '2026-05-22'];

/** A depot that is not accountable, with the means to ask for its inventories and send its counts. */
export class Counting {
  private constructor(
    readonly api: Api,
    readonly world: World,
  ) {}

  /** An Army depot unless `activity` says otherwise. The owner's balances of 5 May are loaded unless `balances` is false. */
  static async create(api: Api, { balances = true, activity, ...setting }: Setting & { balances?: boolean } = {}) {
    const world = await World.create(api, {
      ...setting,
      activity: { accountable: false, operator: 'army', ...activity },
    });
    if (balances) await world.owner.sendBalances(BALANCES);
    return new Counting(api, world);
  }

  get ric() {
    return this.world.ric;
  }

  get owner() {
    return this.world.owner;
  }

  tryToRequest(item = 1, more: object = {}) {
    const body = { ric: this.ric, nsn: this.world.nsn(item), cutoff: CUTOFF, date: ASKED, ...more };
    return this.api.request('POST', '/v1/inventories', body);
  }

  async request(item = 1, more: object = {}) {
    const { status, body } = await this.tryToRequest(item, more);
    if (status !== 201) throw new Error(JSON.stringify(body));
    return body;
  }

  /** An 80-column DKA, DJB or CK4. A bare number is that item in condition A, or for a notice in all conditions. */
  record(dic: string, line: LineName, { quantity, cutoff = CUTOFF, ...fields }: Json = {}) {
    const [, item, condition] = /^(\d+)(\D?)$/.exec(String(line)) as string[];
    return writeRecord('dka', {
      ...{ dic, ricTo: 'S9C', ricFrom: this.ric, nsn: this.world.nsn(Number(item)), unit: 'EA', inventoryType: 'C' },
      condition: condition || (dic === 'DKA' ? 'A' : ''),
      quantity: quantity === undefined ? '' : String(quantity).padStart(10, '0'),
      cutoff: cutoff && toYddd(toDay(iso(cutoff))),
      ...fields,
    });
  }

  send(records: string[], asOf = COUNTED, query: object = {}) {
    return this.api.load('counts', records.join('\n'), { asOf: iso(asOf), ...query });
  }

  /** One batch with a DKA for each line. */
  count(counts: Record<LineName, number>, { asOf = COUNTED, ...fields }: Json = {}) {
    return this.send(
      Object.entries(counts).map(([line, quantity]) => this.record('DKA', line, { quantity, ...fields })),
      asOf,
    );
  }

  violate(records: string | string[], asOf = COUNTED) {
    return this.api.load('violations', [records].flat().join('\n'), { asOf: iso(asOf) });
  }

  get({ id }: Json, asOf = COUNTED) {
    return this.api.get(`/v1/inventories/${id}?asOf=${iso(asOf)}`);
  }

  list(asOf = COUNTED, query = '') {
    return this.api.all(`/v1/inventories?ric=${this.ric}&asOf=${iso(asOf)}${query}`);
  }

  /** Its status and lines in a few words, such as `counted: A 100 90 -10` or `held: A 100 90 FY`. */
  async state(inventory: Json, asOf = COUNTED) {
    const { status, lines } = await this.get(inventory, asOf);
    const words = lines.map(({ condition, cutoffQuantity, countedQuantity, adjustment, reasons }: Json) =>
      [
        condition,
        cutoffQuantity ?? '?',
        countedQuantity ?? '?',
        adjustment ?? reasons.map(({ code }: Json) => code).join('+'),
      ]
        .join(' ')
        .trim(),
    );
    return `${status}: ${words.join(', ')}`.trim();
  }

  async warnings(inventory: Json) {
    return (await this.get(inventory)).warnings.map(({ code }: Json) => code);
  }

  act({ id }: Json, step: string, body: object = {}) {
    return this.api.post(`/v1/inventories/${id}/${step}`, { ...(step !== 'post' && { reason: 'Checked.' }), ...body });
  }

  /** The status and code of a step that is refused. */
  async refusal({ id }: Json, step: string, body: object = {}) {
    const answer = await this.api.request('POST', `/v1/inventories/${id}/${step}`, {
      ...(step !== 'post' && { reason: 'Checked.' }),
      ...body,
    });
    return `${answer.status} ${answer.body.code}`;
  }

  /** Posts it, and gives its records in a few words. */
  async post(inventory: Json, date = COUNTED) {
    return (await this.act(inventory, 'post', { date: iso(date) })).records.map(brief);
  }

  /** What the depot's own key reads from the feed. */
  async toDepot() {
    return (await this.api.as('depot', this.ric)).all('/v1/feed');
  }

  report(name: string, query = '') {
    return this.api.get(`/v1/reports/${name}?ric=${this.ric}&${query}`);
  }
}
