import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toDay } from '../../src/records/dates.ts';
import { toOwner } from '../../src/records/owner-record.ts';
import { reconcileBatches } from '../../src/runs/local.ts';
import { ACTIVITIES, asX12, SIMULATED_X12 } from '../../src/simulator/index.ts';
import { AdjustmentWriter } from '../../src/x12/adjustments.ts';
import { activities, chunked, dzh, NSN, read } from '../intake/support.ts';
import { newDepot } from '../simulation/support.ts';
import { interchange, SETS, secondReading, status } from './support.ts';

const layouts = { x12: SIMULATED_X12 };

/** All but how each record was written. */
const meaning = (result: object) =>
  JSON.parse(
    JSON.stringify(result, (key, value) =>
      key === 'lacks' || (key === 'image' && typeof value === 'string') ? undefined : value,
    ),
  );

test('simulated books give the same result as X12 and as 80-column records, at any chunk boundary', async () => {
  const sizes = fc.array(fc.integer({ min: 1, max: 5000 }), { minLength: 1, maxLength: 5 });
  const adjusted: number[] = [];
  const property = fc.asyncProperty(
    fc.nat(),
    fc.constantFrom(...Object.values(ACTIVITIES)),
    fc.boolean(),
    sizes,
    async (seed, activity, withoutDics, cuts) => {
      const depot = newDepot(activity, seed, { stockNumbers: 100 });
      depot.next({ faultRate: 0.2 });
      depot.postTrueAdjustments();
      const { request } = depot.next({ faultRate: 0.3, faultsPerLine: 2, itemErrors: 6, litigation: true });
      const batches = asX12(depot.folder(), { withoutDics, announces: true }).map((batch) => ({
        ...batch,
        source: chunked(batch.source, cuts),
      }));
      const records = await reconcileBatches({ owner: 'S9C', request, batches: depot.folder() });
      const x12 = await reconcileBatches({ owner: 'S9C', request, batches, layouts });
      expect(x12.transactions).toEqual(records.transactions);
      expect(meaning(x12)).toEqual(meaning(records));
      adjusted.push(records.lines.filter(({ adjustment }) => adjustment).length);
    },
  );
  await fc.assert(property, { seed: 17, numRuns: 8, endOnFailure: true });
  expect(Math.max(...adjusted)).toBeGreaterThan(10);
});

test('a lost or doubled segment anywhere in a file brings no adjustment that the whole file would not', async () => {
  const depot = newDepot(ACTIVITIES.monthly, 5, { stockNumbers: 12 });
  const { request } = depot.next({ faultRate: 0.3 });
  const batches = asX12(depot.folder());
  const adjustments = async (sent) =>
    (await reconcileBatches({ owner: 'S9C', request, batches: sent, layouts })).lines
      .filter(({ outcome }) => outcome === 'adjusted')
      .map(({ nsn, condition, adjustment }) => `${nsn} ${condition} ${adjustment}`);
  const right = await adjustments(batches);
  expect(right.length).toBeGreaterThan(0);
  const outcomes = new Set<string>();
  const property = fc.asyncProperty(
    fc.constantFrom('depot.x12', 'owner-history.x12'),
    fc.noBias(fc.nat()),
    fc.constantFrom(-40, -3, -1, 1),
    async (name, place, change) => {
      const sent = batches.map((batch) => {
        if (batch.name !== name) return batch;
        const segments = batch.source.trim().split('\n');
        const at = place % segments.length;
        return {
          ...batch,
          source: (change > 0 ? segments.toSpliced(at, 0, segments[at]) : segments.toSpliced(at, -change)).join('\n'),
        };
      });
      const found = await adjustments(sent).catch((error) => (error.name === 'Refusal' ? null : Promise.reject(error)));
      outcomes.add(found ? `${found.length === right.length}` : 'refused');
      expect(right).toEqual(expect.arrayContaining(found ?? []));
    },
  );
  await fc.assert(property, { seed: 17, numRuns: 120, endOnFailure: true });
  expect([...outcomes].sort()).toEqual(['false', 'refused', 'true']);
});

const BOOKS = [
  { kind: 'activities', source: 'ric,name,accountable,operator,dds\nSMS,Depot,Y,dla,Y' },
  { kind: 'items', source: `nsn,name,unit_of_issue,standard_price\n${NSN},SCREW,EA,1` },
  { kind: 'owner-balances', source: `ric,nsn,purpose,condition,quantity\nSMS,${NSN},A,A,120` },
];
const run = (more: object[], policy = {}) =>
  reconcileBatches({
    owner: 'S9C',
    request: { ric: 'SMS', cutoff: '2026-08-11', postingDate: '2026-08-20', scope: 'full', policy },
    batches: [...BOOKS, ...more],
  });
const fromDepot = (sets: string[][], more = {}) => ({ kind: 'depot', source: interchange(sets), ...more });

test("the depot's announced counts are expected, from whichever file", async () => {
  const announcing = (type: string, count: number) => fromDepot([status(type, `QTY*46*${count}`)]);
  const sent = fromDepot([SETS[846], SETS[947]]);
  const codes = async (more: object[]) => (await run(more)).warnings.map(({ code }) => code);
  await expect(run([announcing('X4', 2), sent])).rejects.toThrow('2 DZH were announced, and 1 arrived');
  expect(await codes([announcing('X4', 2), sent, announcing('X4', 1), announcing('LN', 1)])).not.toContain(
    'history-short',
  );
  expect(await codes([announcing('X4', 2), { ...sent, expectedCount: 1 }, announcing('ZZ', 2)])).toContain(
    'history-short',
  );
});

test('an interchange that is held already cannot be appended', async () => {
  const sent = fromDepot([SETS[846], SETS[947]]);
  expect((await run([sent, sent])).lines).toEqual((await run([sent])).lines);
  await expect(run([sent, { ...sent, append: true }])).rejects.toThrow(
    'Interchange 000000101 is in the depot file already',
  );
});

test('the valid conditions are policy', async () => {
  const books = [
    { kind: 'owner-balances', source: `ric,nsn,purpose,condition,quantity\nSMS,${NSN},A,A,1\nSMS,${NSN},A,V,100` },
    { kind: 'depot', source: dzh({ condition: 'V', consecutiveNumber: '', securityCode: '', inventoryCategory: '' }) },
  ];
  const lineOf = ({ lines }) => lines.find(({ condition }) => condition === 'V');
  expect((await run(books)).rejects).toMatchObject([{ code: 'bad-condition' }]);
  expect(lineOf(await run(books.slice(1))).outcome).toBe('invalid-condition');
  expect(lineOf(await run(books, { validConditions: 'ABVX' }))).toMatchObject({ outcome: 'adjusted', adjustment: 20 });
});

const LOSS = {
  ...{ dic: 'D9B', ricTo: 'S9C', ricFrom: 'SMS', nsn: NSN, unit: 'EA', quantity: 12, documentNumber: 'SC070062230001' },
  ...{ suffix: '', lineItem: '', advice: '', purpose: 'A', condition: 'A', managementCode: 'P', date: '226' },
};

async function written(records: object[], heading = {}) {
  const writer = new AdjustmentWriter({
    owner: 'S9C',
    activity: { ric: 'SMS' },
    date: toDay('2026-08-14'),
    ...heading,
  });
  const stamp = async () => ({ number: 1_000_000_004, at: new Date('2026-08-14T06:30Z'), isProduction: true });
  let text = '';
  for await (const piece of writer.write([records.map((fields) => toOwner({ ...LOSS, ...fields }, ''))], stamp))
    text += piece;
  return text;
}

test('a loss is written as a 947I', async () => {
  expect((await written([{}])).split('~\n')).toEqual([
    'ISA*00*          *00*          *ZZ*S9C            *ZZ*SMS            *260814*0630*^*00403*000000005*0*P*>',
    ...['GS*AW*S9C*SMS*20260814*0630*5*X*004030', 'ST*947*0001', 'W15*20260814***00*NU', 'N1*Z4**M4*S9C**FR'],
    ...[
      `W19*AB*12*EA**FS*${NSN}**********AD`,
      'N9*TN*SC070062230001',
      'G62*09*20260814',
      'LM*DF',
      'LQ*0*D9B',
      'LQ*83*A',
    ],
    ...['LQ*99*A', 'LQ*84*P', 'N1*SB**M4*SMS**TO', 'SE*13*0001', 'GE*1*5', 'IEA*1*000000005', ''],
  ]);
  expect(await written([])).toBe('');
});

test.each([[undefined], [{ 947: { loss: 'negative' }, units: { EA: 'UN' }, reasons: { B: 'XB' } }]])(
  'what is written reads back as it was, with overrides %j',
  async (x12) => {
    const records = [
      {},
      { dic: 'D8A', unit: 'BT', suffix: 'C', date: '360' },
      { quantity: -120_000, nsn: 'LOCAL1' },
      { dic: 'D8B', quantity: 0, purpose: '' },
    ];
    const text = await written(records, { activity: { ric: 'SMS', layouts: { x12 } } });
    const back = await read('owner-history', text, { activities: activities({ x12 }) });
    expect(back.records.map(({ image }) => image)).toEqual(
      records.map((fields) => toOwner({ ...LOSS, ...fields }, '').image),
    );
    expect(back.records[1].day).toBe('2025-12-26');
    expect(secondReading(text)[0].sets).toHaveLength(4);
  },
);

test('no value breaks out of its element', async () => {
  const hostile = [
    { condition: '~' },
    { documentNumber: 'A*B~SE*2*0001~' },
    { purpose: '>' },
    { unit: 'PK' },
    { dic: 'D7A' },
  ];
  const partners = {
    sender: { qualifier: '1*', id: 'A~\nIEA*0*1~' },
    receiver: { qualifier: 'ZZ', id: 'é'.repeat(30) },
  };
  const text = await written([...hostile, {}], { partners });
  expect(text.indexOf('~')).toBe(105);
  expect(secondReading(text)).toMatchObject([{ sets: [expect.arrayContaining(['LQ*83*A'])] }]);
});
