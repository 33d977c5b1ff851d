import { describe, expect, test } from 'vitest';
import { Desk, sent } from './researcher.ts';
import { Activity, brief, COSTLY, type Cycle, causes, type Entry, FEB, MAR, plus, sharedService } from './support.ts';

const service = sharedService();
const DAY = '2025-01-25';
const receipt = (quantity: number, date = DAY, more = {}): Entry => ['D4S', quantity, 'SP070025C0001', date, more];

async function posted(cycle: Cycle, item = 1, condition = 'A') {
  const depot = await Activity.create(service.api);
  const run = await depot.post(FEB, cycle);
  return { depot, run, desk: new Desk(service.api, run, item, condition) };
}

/** E-024P 2c: the findings are 1 (+12), 2 (+50) and 3 (-10). */
const FIFTY_TWO: Cycle = {
  balances: [[1, 988, 1040]],
  owner: [['D7B', 12, 'W25G1U50200001', '2025-01-20']],
  depot: [receipt(50), ['D9A', 10, 'SW320050280007', '2025-01-28']],
};

describe("the manual's corrections", () => {
  test('+52 becomes +62 once the D9A is resolved, and +12 once the D4S is too', async () => {
    const { desk } = await posted(FIFTY_TWO);
    const [gain] = (await desk.look()).records;
    const [first, second] = [await desk.correct('3'), await desk.correct('2')];
    expect([first.remaining, sent(first)]).toEqual([62, ['D8B 10', 'D9A 10']]);
    expect([second.remaining, sent(second)]).toEqual([12, ['D4S 50', 'D8B -50']]);

    const [[further], [missing, reversal]] = [first.correction.records, second.correction.records];
    expect(reversal.image).toBe(`${gain.image.slice(0, 24)}}0050${gain.image.slice(29, 72)}051     `);
    expect(further.image.slice(24, 43)).toBe('00010SC070050420002');
    expect(missing.image.slice(0, 43)).toBe('D4SS9C 5305010000001  EA00050SP070025C0001 ');
  });

  test.each(['123', '132', '213', '231', '312', '321'])(
    'in the order %s, ledger, case, feed and reports agree',
    async (order) => {
      const { api } = service;
      const { depot, run, desk } = await posted(FIFTY_TWO);
      let left = 52;
      for (const id of order) {
        left -= { 1: 12, 2: 50, 3: -10 }[id];
        const outcome = await desk.correct(id, { confirm: true });
        const [line, feed] = [await desk.look(), await depot.feed()];
        const total = (dic: string, reversal?: true) =>
          feed.reduce(
            (sum, r) => sum + (r.source === 'correction' && r.dic === dic && r.reversal === reversal ? r.quantity : 0),
            0,
          );
        const units = {
          gainsReversed: total('D8B', true),
          lossesReversed: total('D9B', true),
          furtherGains: total('D8B'),
          furtherLosses: total('D9B'),
        };
        const onFeed = 52 - units.gainsReversed + units.lossesReversed + units.furtherGains - units.furtherLosses;
        const inLedger =
          52 - (await api.all(`/v1/corrections?runId=${run.id}`)).reduce((sum, c) => sum + c.quantity, 0);
        expect([outcome.remaining, line.remaining, line.case.remaining, onFeed, inLedger]).toEqual(Array(5).fill(left));
        expect([line.adjustment, line.case.remainingValue]).toEqual([52, `${Math.abs(left) * 10}.00`]);
        expect(line.case.status).toBe(id === order[2] ? 'resolved' : 'in-progress');

        const summary = (await api.all('/v1/reports/ICE?quarter=2025-Q1')).find(({ ric }) => ric === depot.ric);
        const dollars = Object.fromEntries(Object.entries(units).map(([name, n]) => [name, `${n * 10}.00`]));
        expect(summary).toMatchObject({
          adjustments: { gross: '520.00' },
          corrections: { ...dollars, count: order.indexOf(id) + 1 },
        });
      }
      const rolledUp = await api.all(`/v1/causes?ric=${depot.ric}`);
      const ledger = await api.all(`/v1/corrections?ric=${depot.ric}`);
      expect(rolledUp.map((c) => `${c.cause} ${c.units}`).sort()).toEqual(
        ledger.map((c) => `${c.cause} ${Math.abs(c.quantity)}`).sort(),
      );
    },
  );

  test('100 less 85 leaves 15, which is tested again for mandatory research and cannot be reversed', async () => {
    const { desk } = await posted(
      { balances: [[COSTLY, 1000, 1100]], depot: [receipt(85, DAY, { item: COSTLY })] },
      COSTLY,
    );
    expect((await desk.look()).case).toMatchObject({ status: 'open', mandatory: true, cause: 'missing-at-owner' });
    const outcome = await desk.correct('1');
    const left = { remaining: 15, remainingValue: '3000.00', mandatory: false };
    expect(sent(outcome)).toEqual(['D4S 85', 'D8B -85']);
    expect([outcome, (await desk.look()).case]).toMatchObject([left, { ...left, status: 'in-progress' }]);
    expect(await desk.refused('unexplained')).toBe('422 nothing-to-correct');
  });
});

describe('what goes with the reversal', () => {
  test('violated: the word that it was re-entered', async () => {
    const { desk } = await posted({ balances: [[1, 100, 150]], depot: [receipt(50)], violations: [receipt(50)] });
    expect(await desk.refused('1')).toBe('409 confirmation-required');
    expect(sent(await desk.correct('1', { confirm: true }))).toEqual(['D8B -50']);
  });

  test("missing-at-depot: the word that the depot has posted it, or the owner's transaction reversed", async () => {
    const { desk } = await posted({ balances: [[1, 150, 100]], owner: [receipt(50)] });
    expect(await desk.refused('1')).toBe('409 confirmation-required');
    expect(sent(await desk.correct('1', { confirm: true, preview: true }))).toEqual(['D9B -50']);
    expect(sent(await desk.correct('1', { reverseOwnerTransaction: true }))).toEqual(['D9B -50', 'D4S -50']);
  });

  test.each<[string, Cycle]>([
    ['already-posted', { balances: [[1, 100, 150]], depot: [receipt(50)], owner: [receipt(50, plus(FEB, 1))] }],
    [
      'rekeyed-in-infloat',
      { balances: [[1, 150, 151]], depot: [receipt(50)], owner: [receipt(50, FEB, { suffix: 'B' })] },
    ],
    [
      'correction-in-infloat',
      { balances: [[1, 150, 151]], depot: [receipt(50, '2024-12-20')], owner: [receipt(50, FEB)] },
    ],
  ])('%s: nothing', async (cause, cycle) => {
    const { desk } = await posted(cycle);
    expect(sent(await desk.correct('1', { cause }))).toEqual(['D8B -50']);
  });

  test('same-transaction caused nothing, so there is no reversal', async () => {
    const { desk } = await posted({
      balances: [[1, 150, 151]],
      depot: [receipt(50)],
      owner: [receipt(50, DAY, { suffix: 'B' })],
    });
    expect(await desk.refused('1')).toBe('422 nothing-to-correct');
  });

  test('a loss gives up its plain D9B first, then the offsetting D8B and D9B together', async () => {
    const { desk } = await posted({
      balances: [[1, 100, 0]],
      depot: [
        ['A5A', 40, 'W25G1U50200001', '2025-01-20'],
        ['D9A', 60, 'SW320050280007', '2025-01-28'],
      ],
      owner: [['D7A', 70, 'FB230050430300', plus(FEB, 1)]],
    });
    // Other depots of this cutoff have taken serials too, so these count from the run's first.
    const serialOf = ({ image }) => Number.parseInt(image.slice(39, 43), 36);
    const before = serialOf((await desk.look()).records[0]) - 1;
    const withSerials = (records) =>
      records.map((record) =>
        /^D[89]B/.test(record.dic) ? `${brief(record)} #${serialOf(record) - before}` : brief(record),
      );
    expect(withSerials((await desk.look()).records)).toEqual(['D9B 30 #1', 'D8B 70 #2', 'D9B 70 #3']);
    const first = await desk.correct('1');
    expect(withSerials(first.correction.records)).toEqual(['D9B -30 #1', 'D9B -10 #3', 'D8B -10 #2', 'A5A 40']);
    expect(sent(await desk.correct('2'))).toEqual(['D9B -60', 'D8B -60', 'D9A 60']);
    expect(sent(await desk.undo(first))).toEqual(['A5A -40', 'D9B 30', 'D8B 10', 'D9B 10']);
  });

  const transfer: Entry = ['DAC', 8, 'SW320050250001', DAY, { newCondition: 'F' }];

  test('a DAC is posted once for its two lines, and is taken back only with the last of them', async () => {
    const { run, desk } = await posted({
      balances: [
        [1, 100, 92],
        [1, 10, 18, 'F'],
      ],
      depot: [transfer],
    });
    const other = new Desk(service.api, run, 1, 'F');
    const [from, to] = [await desk.correct('1'), await other.correct('1')];
    expect([sent(from), sent(to)]).toEqual([['D9B -8', 'DAC 8'], ['D8B -8']]);
    expect(from.correction.records[1].image.slice(65, 71)).toMatch(/^F...AA$/);
    expect([sent(await desk.undo(from)), sent(await other.undo(to))]).toEqual([['D9B 8'], ['D8B 8', 'DAC -8']]);
  });

  test("a DAC that the depot lacks is reversed once, and its other line asks for nobody's word", async () => {
    const { run, desk } = await posted({
      balances: [
        [1, 92, 100],
        [1, 18, 10, 'F'],
      ],
      owner: [transfer],
    });
    expect(sent(await desk.correct('1', { reverseOwnerTransaction: true }))).toEqual(['DAC -8', 'D8B -8']);
    expect(sent(await new Desk(service.api, run, 1, 'F').correct('1'))).toEqual(['D9B -8']);
  });

  test('condition L has nothing to reverse, and its inventory adjustment is not posted as it stands', async () => {
    const inL = { condition: 'L' };
    const { depot, desk } = await posted(
      {
        balances: [[1, 100, 153, 'L']],
        depot: [receipt(50, DAY, inL), ['D8A', 3, 'SW320050280007', '2025-01-28', inL]],
      },
      1,
      'L',
    );
    expect(sent(await desk.correct('1'))).toEqual(['D4S 50']);
    expect(await desk.refused('2')).toBe('409 confirmation-required');
    expect(await desk.correct('2', { confirm: true })).toMatchObject({ remaining: 0, correction: { records: [] } });
    expect((await depot.feed()).map(brief)).toEqual(['D4S 50']);
  });
});

describe('the ledger', () => {
  test('takes nothing from a preview, which shows just what the correction then does', async () => {
    const { depot, desk } = await posted(FIFTY_TWO);
    const before = [await desk.look(), await depot.feed()];
    const preview = await desk.correct('3', { preview: true });
    expect([await desk.look(), await depot.feed()]).toEqual(before);
    expect(await desk.correct('3')).toMatchObject(preview);
  });

  test('undoes a correction once, by a counter-entry, after which the finding is open again', async () => {
    const { depot, desk } = await posted({ balances: [[1, 100, 150]], depot: [receipt(50)] });
    const made = await desk.correct('1');
    expect((await desk.look()).case.status).toBe('resolved');
    expect(await desk.undoRefused(made, { date: '2025-02-19' })).toBe('422 invalid-dates');
    expect((await desk.undo(made, { preview: true })).remaining).toBe(50);
    const undone = await desk.undo(made);
    expect([await desk.undoRefused(made), await desk.undoRefused(undone)]).toEqual(Array(2).fill('409 already-undone'));
    expect(await desk.look()).toMatchObject({
      ...{ remaining: 50, case: { status: 'in-progress', remaining: 50 }, findings: [{ correctionId: null }] },
      corrections: [
        { quantity: 50, standing: false },
        { quantity: -50, undoes: made.correction.id },
      ],
    });
    const summary = (await service.api.all('/v1/reports/ICE?quarter=2025-Q1')).find(({ ric }) => ric === depot.ric);
    expect(summary.corrections).toMatchObject({ count: 0, gainsReversed: '0.00', furtherGains: '0.00' });
    await desk.correct('1');
    expect((await depot.feed()).map(brief)).toEqual([
      'D8B 50',
      'D4S 50',
      'D8B -50',
      'D8B 50',
      'D4S -50',
      'D4S 50',
      'D8B -50',
    ]);
  });

  test('never reverses a record beyond its size, also by an undo', async () => {
    const { desk } = await posted(FIFTY_TWO);
    const [further] = [await desk.correct('3'), await desk.correct('2')];
    const last = await desk.correct('1', { confirm: true });
    expect(sent(last)).toEqual(['D8B -2', 'D8B -10']);
    expect(await desk.undoRefused(further)).toBe('409 undo-later-first');
    await desk.undo(last);
    expect(sent(await desk.undo(further))).toEqual(['D9A -10', 'D8B -10']);
  });

  test('takes each correction and each undo once when several people act at once', async () => {
    const { api } = service;
    const { depot, desk } = await posted(FIFTY_TWO);
    const people = [await api.as('researcher'), await api.as('researcher')];
    const race = async (path: string, body: object) => {
      const answers = await Promise.all(
        [...people, ...people].map((p) => p.request('POST', path, { date: desk.date, ...body })),
      );
      expect(answers.map(({ status }) => status).sort()).toEqual([201, 409, 409, 409]);
      return answers.find(({ status }) => status === 201).body;
    };
    const [, made] = await Promise.all(
      ['1', '2'].map((findingId) => race(`${desk.path}/corrections`, { findingId, confirm: true })),
    );
    const records = (await depot.feed()).filter(({ source }) => source === 'correction');
    const total = (dic: string) => records.reduce((sum, r) => sum + (r.dic === dic ? r.quantity : 0), 0);
    expect([total('D8B'), total('D9B'), total('D4S')]).toEqual([52, 10, 50]);
    await race(`/v1/corrections/${made.correction.id}/undo`, {});
    expect((await desk.look()).remaining).toBe(40);
  });

  test('refuses a date in the next infloat window unless it is acknowledged, and one before the posting date', async () => {
    const { desk } = await posted(FIFTY_TWO);
    const cautions = [];
    for (const days of [-7, -6, 0, 1])
      cautions.push((await desk.correct('2', { date: plus(MAR, days), preview: true })).caution?.code);
    expect(cautions).toEqual([undefined, 'in-infloat-window', 'in-infloat-window', undefined]);
    expect(await desk.refused('2', { date: plus(FEB, 1) })).toBe('422 invalid-dates');
    expect(await desk.refused('2', { date: MAR })).toBe('409 in-infloat-window');
    const made = await desk.correct('2', { date: MAR, acknowledge: true });
    expect(await desk.undoRefused(made, { date: MAR })).toBe('409 in-infloat-window');
    expect(causes(await desk.look())).toEqual(['missing-at-depot 12', 'missing-at-owner 50', 'missing-at-owner -10']);
  });
});
