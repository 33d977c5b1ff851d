import { strictEqual } from 'node:assert';
import { writeRecord } from '../src/records/layouts.ts';
import { reconcileBatches } from '../src/runs/local.ts';
import { median, report, seconds } from './measure.ts';

const NSN = '5305000000001';
const line = { ricTo: 'S9C', nsn: NSN, unit: 'EA', quantity: '00001', ricFrom: 'SMS', purpose: 'A', condition: 'A' };
const dzk = (documentNumber: string, date: string): string =>
  writeRecord('dzk', { ...line, dic: 'DZK', historyCode: 'W', originalDic: 'D6A', documentNumber, date: `6${date}` });
const own = (documentNumber: string, date: string): string =>
  writeRecord('transaction', { ...line, dic: 'D6A', documentNumber, date });
const numbered = (prefix: string, n: number): string => prefix + String(n).padStart(8, '0');

/** The depot's and the owner's nth record. */
const SHAPES: Record<string, (n: number) => [string, string]> = {
  identical: () => [dzk('N0010461700001', '170'), own('N0010461700001', '171')],
  'all unmatched': (n) => [dzk(numbered('N00104', n), '170'), own(numbered('W25G1U', n), '171')],
  'all a slip apart': (n) => [dzk(numbered('N00104', n), '170'), own(numbered('N00105', n), '171')],
  'all posted late': (n) => [dzk(numbered('N00104', n), '100'), own(numbered('N00104', n), '171')],
};

function reconcile(shape: (n: number) => [string, string], transactions: number): Promise<number> {
  const pairs = Array.from({ length: transactions / 2 }, (_, n) => shape(n));
  const dzh = writeRecord('dzh', { ...line, dic: 'DZH', quantity: '0000000007', cutoff: '6226' });
  const batches = [
    { kind: 'activities', source: 'ric,name,accountable,operator,dds\nSMS,Depot,Y,dla,N' },
    { kind: 'items', source: `nsn,unit_of_issue,standard_price\n${NSN},EA,1.00` },
    { kind: 'owner-balances', source: `ric,nsn,condition,quantity\nSMS,${NSN},A,5` },
    { kind: 'depot', source: [dzh, ...pairs.map(([depot]) => depot)].join('\n') },
    { kind: 'owner-history', source: pairs.map(([, owner]) => owner).join('\n') },
  ] as const;
  const request = { ric: 'SMS', cutoff: '1996-08-13', postingDate: '1996-08-14' };
  return seconds(async () =>
    strictEqual((await reconcileBatches({ owner: 'S9C', request, batches: [...batches] })).lines[0]?.adjustment, 2),
  );
}

/** Four times the transactions would take sixteen times as long if any step were quadratic. */
export async function measureSkew(): Promise<void> {
  for (const [name, shape] of Object.entries(SHAPES)) {
    const timeFor = async (count: number): Promise<number> =>
      median([await reconcile(shape, count), await reconcile(shape, count), await reconcile(shape, count)]);
    const [quarter, whole] = [await timeFor(25_000), await timeFor(100_000)];
    const figure = `${whole.toFixed(2)} s, ${(whole / quarter).toFixed(1)} × the time for 25,000`;
    report(`One stock number with 100,000 transactions, ${name}`, figure, {
      text: 'not quadratic',
      met: whole / quarter < 8,
    });
  }
}
