import { strictEqual } from 'node:assert';
import { writeRecord } from '../src/records/layouts.ts';
import { reconcileBatches } from '../src/runs/local.ts';
import { inTurns, median, report, seconds } from './measure.ts';

const NSN = '5305000000001';
const line = { ricTo: 'S9C', nsn: NSN, unit: 'EA', quantity: '00001', ricFrom: 'SMS', purpose: 'A', condition: 'A' };
const receipt = (lineItem: string): string => (lineItem ? 'D4S' : 'D6A');
const dzk = (documentNumber: string, date: string, lineItem = ''): string =>
  writeRecord('dzk', {
    ...line,
    dic: 'DZK',
    historyCode: 'W',
    originalDic: receipt(lineItem),
    documentNumber,
    lineItem,
    date: `6${date}`,
  });
const own = (documentNumber: string, date: string, lineItem = ''): string =>
  writeRecord('transaction', { ...line, dic: receipt(lineItem), documentNumber, lineItem, date });
const contractLine = (n: number): string => `${n.toString(36).toUpperCase().padStart(4, '0')}AA`;
const numbered = (prefix: string, n: number): string => prefix + String(n).padStart(8, '0');

/** The depot's and the owner's nth record. */
const SHAPES: Record<string, (n: number) => [string, string]> = {
  identical: () => [dzk('N0010461700001', '170'), own('N0010461700001', '171')],
  'all unmatched': (n) => [dzk(numbered('N00104', n), '170'), own(numbered('W25G1U', n), '171')],
  'all a slip apart': (n) => [dzk(numbered('N00104', n), '170'), own(numbered('N00105', n), '171')],
  'all on one contract': (n) => [
    dzk('SP070096C0042', '170', contractLine(2 * n)),
    own('SP070096C0042', '171', contractLine(2 * n + 1)),
  ],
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
export async function measureSkew(rounds: number): Promise<void> {
  for (const [name, shape] of Object.entries(SHAPES)) {
    const times = await inTurns(
      rounds,
      [25_000, 100_000].map((count) => () => reconcile(shape, count)),
    );
    const [quarter = 0, whole = 0] = times.map(median);
    const figure = `${whole.toFixed(2)} s, ${(whole / quarter).toFixed(1)} × the time for 25,000`;
    report(`One stock number with 100,000 transactions, ${name}`, figure, {
      text: 'not quadratic',
      met: whole / quarter < 8,
    });
  }
}
