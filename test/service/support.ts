import { afterAll, beforeAll } from 'vitest';
import { toDay, toDdd, toIso, toYddd } from '../../src/records/dates.ts';
import { writeRecord } from '../../src/records/layouts.ts';
import { writeQuantity } from '../../src/records/quantity.ts';
import type { SimulatedBatch } from '../../src/simulator/index.ts';
import { type Api, type Json, type Service, startService } from '../support/service.ts';

/** Second Tuesdays, on which accountable activities cut off. */
export const [JAN, FEB, MAR, APR, MAY] = ['2025-01-14', '2025-02-11', '2025-03-11', '2025-04-08', '2025-05-13'];

export const plus = (date: string, days: number) => toIso(toDay(date) + days);
export const nsn = (serial: number) => `530501${String(serial).padStart(7, '0')}`;
export const serialOf = (stockNumber: string) => Number(stockNumber.slice(6));

/** Items 1 to 60 cost $10. Then come one of $200, a classified one, and one on backorder. */
export const [COSTLY, CLASSIFIED, BACKORDERED] = [61, 62, 63];
export const CATALOG = [
  'nsn,name,unit_of_issue,standard_price,security_code,backordered',
  ...Array.from({ length: 63 }, (_, at) => at + 1).map(
    (n) => `${nsn(n)},SCREW ${n},EA,${n === COSTLY ? 200 : 10},${n === CLASSIFIED ? 'S' : 'U'},${n === BACKORDERED}`,
  ),
].join('\n');

/** For a run whose made-up balances do not follow from the last run's. */
export const UNPROVEN = { policy: { proof: 'off' } };

/** One service for a file of tests. */
export function sharedService(catalog: string | null = CATALOG) {
  const shared = {} as Service;
  beforeAll(async () => {
    Object.assign(shared, await startService([], { QLR_LOG_LEVEL: 'warn' }));
    if (catalog) await shared.api.load('items', catalog);
  });
  afterAll(async () => void (await shared.stop?.()));
  return shared;
}

export async function send(api: Api, batches: readonly SimulatedBatch[], expectedCount?: number) {
  for (const { kind, source, asOf, cutoff } of batches)
    await api.upload(kind, source, { asOf, cutoff, expectedCount: kind === 'depot' ? expectedCount : undefined });
}

/** The status and code of an answer that should be a refusal. */
export async function refusal(api: Api, method: string, path: string, body?: unknown) {
  const answer = await api.request(method, path, body);
  return `${answer.status} ${answer.body.code}`;
}

/** An outbound record in a few words, such as `D8B -50` for a reversal. */
export const brief = ({ dic, quantity, reversal }: Json) => `${dic} ${reversal ? -quantity : quantity}`;
export const causes = (line: Json) => line.findings.map((f) => `${f.cause} ${f.quantity}`);

/** Item 1 in condition A unless it says otherwise. */
export type Entry = [
  dic: string,
  quantity: number,
  documentNumber: string,
  date: string,
  more?: { item?: number; condition?: string; newCondition?: string; suffix?: string; managementCode?: string },
];
/** Null where that side reports no balance. */
export type Balances = [item: number, owner: number | null, depot: number | null, condition?: string][];

export interface Cycle {
  balances: Balances;
  owner?: (Entry | string)[];
  depot?: Entry[];
  violations?: Entry[];
}

let made = 0;

/** An activity of its own for one test, and the files that it and the owner send. */
export class Activity {
  private constructor(
    readonly api: Api,
    readonly ric: string,
  ) {}

  /** An accountable DDS depot unless `settings` say otherwise. */
  static async create(api: Api, settings: object = {}) {
    const ric = `T${(made++).toString(36).toUpperCase().padStart(2, '0')}`;
    await api.call('PUT', `/v1/activities/${ric}`, { accountable: true, operator: 'dla', dds: true, ...settings });
    return new Activity(api, ric);
  }

  /** The same activity at another service. */
  through(api: Api) {
    return new Activity(api, this.ric);
  }

  dzh(cutoff: string, item: number, quantity: number, condition = 'A', number?: number) {
    return writeRecord('dzh', {
      ...{ dic: 'DZH', ricTo: 'S9C', nsn: nsn(item), unit: 'EA', ricFrom: this.ric, purpose: 'A', condition },
      quantity: String(quantity).padStart(10, '0'),
      securityCode: item === CLASSIFIED ? 'S' : 'U',
      consecutiveNumber: number ? String(number).padStart(7, '0') : '',
      cutoff: toYddd(toDay(cutoff)),
    });
  }

  record(side: 'owner' | 'depot', [dic, quantity, documentNumber, date, { item = 1, ...more } = {}]: Entry) {
    const place = { ricTo: 'S9C', nsn: nsn(item), unit: 'EA', ricFrom: this.ric, purpose: 'A', condition: 'A' };
    const fields = { ...place, quantity: writeQuantity(quantity), documentNumber, ...more };
    const image =
      side === 'depot'
        ? writeRecord('dzk', { ...fields, dic: 'DZK', historyCode: 'W', originalDic: dic, date: toYddd(toDay(date)) })
        : writeRecord('transaction', { ...fields, dic, date: toDdd(toDay(date)) });
    return `${image} ${date}`;
  }

  balancesFile(balances: Balances) {
    const held = balances.filter(([, owner]) => owner !== null);
    const rows = held.map(([item, owner, , condition = 'A']) => `${this.ric},${nsn(item)},A,${condition},${owner}`);
    return ['ric,nsn,purpose,condition,quantity', ...rows].join('\n');
  }

  dzhFile(cutoff: string, balances: Balances) {
    return balances
      .flatMap(([item, , depot, condition]) => (depot === null ? [] : this.dzh(cutoff, item, depot, condition)))
      .join('\n');
  }

  load(kind: string, records: string | string[], query: Record<string, unknown> = {}) {
    return this.api.load(kind, [records].flat().join('\n'), { asOf: '2025-06-30', ...query });
  }

  ownerHistory(entries: (Entry | string)[], query = {}) {
    const records = entries.map((entry) => (typeof entry === 'string' ? entry : this.record('owner', entry)));
    return this.load('owner-history', records, query);
  }

  /** Loads a cycle's files, and gives the batches by kind. */
  async send(cutoff: string, { balances, owner = [], depot = [], violations = [] }: Cycle) {
    const fromDepot = [this.dzhFile(cutoff, balances), ...depot.map((entry) => this.record('depot', entry))];
    const violated = violations.map((entry) => this.record('owner', entry));
    const [ownerBalances, depotBatch, ownerHistory] = await Promise.all([
      this.load('owner-balances', this.balancesFile(balances), { cutoff }),
      fromDepot.some(Boolean) ? this.load('depot', fromDepot) : undefined,
      owner.length > 0 ? this.ownerHistory(owner) : undefined,
      violated.length > 0 ? this.load('violations', violated) : undefined,
    ]);
    return { ownerBalances, depot: depotBatch, ownerHistory };
  }

  /** In full scope, posted two days after the cutoff, unless `more` says otherwise. */
  request(cutoff: string, more: object = {}) {
    return { ric: this.ric, cutoff, postingDate: plus(cutoff, 2), scope: 'full', ...more };
  }

  async preview(cutoff: string, cycle?: Cycle, more: object = {}) {
    if (cycle) await this.send(cutoff, cycle);
    return this.api.run(this.request(cutoff, more));
  }

  async post(cutoff: string, cycle?: Cycle, more: object = {}) {
    return this.api.post(`/v1/runs/${(await this.preview(cutoff, cycle, more)).id}/post`, { acknowledge: true });
  }

  /** A run's lines as `{'1A': 'adjusted 5'}`, with the reason in place of the quantity where there is one. */
  async outcomes(run: Json) {
    const lines = await this.api.all(`/v1/runs/${run.id}/lines`);
    return Object.fromEntries(
      lines.map((l) => [serialOf(l.nsn) + l.condition, `${l.outcome} ${l.reason?.code ?? l.adjustment}`]),
    );
  }

  /** What this activity's runs and corrections have put on the feed, zero marks aside. */
  async feed() {
    return (await this.api.all('/v1/feed')).filter((record) => record.ric === this.ric && record.quantity !== 0);
  }
}

export const linePath = (run: Json, item = 1, condition = 'A') => `/v1/runs/${run.id}/lines/${nsn(item)}/${condition}`;
export const imagesOf = (records: Json[], date: string) => records.map(({ image }) => `${image} ${date}`);
