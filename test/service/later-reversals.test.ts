import { describe, expect, test } from 'vitest';
import { Desk, RECEIVED, receipt, sent } from './researcher.ts';
import {
  Activity,
  APR,
  causes,
  type Entry,
  FEB,
  imagesOf,
  MAR,
  plus,
  refusal,
  sharedService,
  UNPROVEN,
} from './support.ts';

const service = sharedService();
const LATE = receipt('2025-02-20');
const AFTER_MAR = plus(MAR, 1);

/** February's run, and a researcher who works on it after March's cutoff. */
async function february(cycle = { balances: [[1, 100, 150]], depot: [RECEIVED] }, date = AFTER_MAR) {
  const depot = await Activity.create(service.api);
  const run = await depot.post(FEB, cycle);
  return { depot, run, desk: new Desk(service.api, run, 1, 'A', date) };
}

async function lineOf(run, condition = 'A') {
  const line = await new Desk(service.api, run, 1, condition).look();
  return [line.outcome, line.adjustment, line.carried, ...causes(line)];
}

describe('a reversal alone, dated after a cutoff that has not been run', () => {
  test('is carried, so that the books agree at the cutoff after', async () => {
    const { depot, desk } = await february();
    await depot.send(MAR, { balances: [[1, 200, 150]], owner: [LATE] });
    const { correction } = await desk.correct('1', { cause: 'already-posted' });
    expect(await lineOf(await depot.post(MAR))).toEqual(['balanced', 0, -50]);
    expect((await depot.feed()).map(({ dic, reversal }) => [dic, Boolean(reversal)])).toEqual([
      ['D8B', false],
      ['D8B', true],
    ]);
    const april = await depot.preview(APR, {
      balances: [[1, 150, 150]],
      owner: imagesOf(correction.records, AFTER_MAR),
    });
    expect(await lineOf(april)).toEqual(['balanced', 0, undefined]);
  });

  test('is not blamed for another fault, nor taken twice from what is on hand', async () => {
    const { depot, desk } = await february();
    await depot.send(MAR, { balances: [[1, 200, 10]], owner: [LATE] });
    await depot.ownerHistory(imagesOf((await desk.correct('1')).correction.records, AFTER_MAR));
    const march = await depot.preview(MAR, undefined, UNPROVEN);
    expect(await lineOf(march)).toEqual(['adjusted', -140, -50, 'corrected-earlier 0', 'unexplained -140']);
    expect((await new Desk(service.api, march).look()).offset).toBeUndefined();
  });

  test('outdates a preview that would adjust the line again, and so does its undoing', async () => {
    const { depot, desk } = await february();
    const post = (run) => refusal(service.api, 'POST', `/v1/runs/${run.id}/post`, { acknowledge: true });
    const before = await depot.preview(MAR, { balances: [[1, 200, 150]], owner: [LATE] });
    const made = await desk.correct('1');
    expect(await post(before)).toBe('409 inputs-changed');
    const between = await depot.preview(MAR);
    await desk.undo(made);
    expect(await post(between)).toBe('409 inputs-changed');
    expect(await lineOf(between)).toEqual(['balanced', 0, -50]);
    expect(await lineOf(await depot.preview(MAR))).toEqual(['adjusted', -50, undefined, 'late-posting -50']);
  });

  test.each([
    [
      'violated',
      { balances: [[1, 100, 150]], depot: [RECEIVED], violations: [RECEIVED] },
      { balances: [[1, 200, 150]], owner: [LATE] },
      -50,
    ],
    [
      'missing-at-depot',
      { balances: [[1, 150, 100]], owner: [RECEIVED] },
      { balances: [[1, 100, 150]], depot: [LATE] },
      50,
    ],
    [
      'rekeyed-in-infloat',
      { balances: [[1, 150, 151]], depot: [RECEIVED], owner: [receipt(FEB, { suffix: 'B' })] },
      { balances: [[1, 201, 151]] },
      -50,
    ],
  ])('is carried for %s', async (cause, first, second, carried) => {
    const { depot, desk } = await february(first);
    await desk.correct('1', { cause, confirm: true });
    expect(await lineOf(await depot.preview(MAR, second))).toEqual(['balanced', 0, carried]);
  });

  test('is carried for the second line of a DAC that went out with the first', async () => {
    const dac: Entry = ['DAC', 20, 'SW310050250001', '2025-01-25', { newCondition: 'F' }];
    const { depot, run, desk } = await february({
      balances: [
        [1, 100, 80],
        [1, 5, 25, 'F'],
      ],
      depot: [dac],
    });
    const { correction } = await desk.correct('1', { date: '2025-02-20' });
    expect(sent(await new Desk(service.api, run, 1, 'F', AFTER_MAR).correct('1'))).toEqual(['D8B -20']);
    const march = await depot.preview(MAR, {
      balances: [
        [1, 80, 80],
        [1, 45, 25, 'F'],
      ],
      owner: imagesOf(correction.records, '2025-02-20'),
    });
    expect([await lineOf(march), await lineOf(march, 'F')]).toEqual([
      ['balanced', 0, undefined],
      ['balanced', 0, -20],
    ]);
  });

  test('is carried through each cutoff that it is dated after', async () => {
    const { depot, desk } = await february(undefined, plus(APR, 1));
    await depot.send(MAR, { balances: [[1, 200, 150]], owner: [LATE] });
    await desk.correct('1');
    await depot.post(MAR);
    expect(await lineOf(await depot.preview(APR, { balances: [[1, 200, 150]] }))).toEqual(['balanced', 0, -50]);
  });

  test('is not carried if the transaction was posted after the cutoff too', async () => {
    const { depot, desk } = await february();
    await depot.send(MAR, { balances: [[1, 150, 150]], owner: [receipt(AFTER_MAR)] });
    await desk.correct('1', { cause: 'already-posted' });
    expect(await lineOf(await depot.preview(MAR))).toEqual(['balanced', 0, undefined]);
  });

  test('is carried for a transaction in the window, which is then not backed out', async () => {
    const { depot, desk } = await february();
    await depot.send(MAR, { balances: [[1, 200, 150]], owner: [receipt(MAR)] });
    await desk.correct('1', { cause: 'already-posted' });
    expect(await lineOf(await depot.preview(MAR))).toEqual(['balanced', 0, -50]);
    const policy = { matchEarlierPeriods: true };
    expect(await lineOf(await depot.preview(MAR, undefined, { policy }))).toEqual(['balanced', 0, -50]);
  });

  test('is not carried for a copy that is still missing', async () => {
    const { depot, desk } = await february({ balances: [[1, 100, 200]], depot: [RECEIVED, RECEIVED] });
    await depot.ownerHistory([LATE, receipt(AFTER_MAR)]);
    const { correction } = await desk.correct('1', { date: '2025-02-21' });
    await desk.correct('2', { cause: 'already-posted' });
    const march = await depot.preview(MAR, {
      balances: [[1, 200, 200]],
      owner: imagesOf(correction.records, '2025-02-21'),
    });
    expect(await lineOf(march)).toEqual(['balanced', 0, undefined]);
  });
});

test('a wash dated after the cutoff is not carried, and outdates no preview', async () => {
  const { depot, desk } = await february();
  const march = await depot.preview(MAR, { balances: [[1, 150, 150]] });
  expect(sent(await desk.correct('1'))).toEqual(['D6A 50', 'D8B -50']);
  expect(await service.api.post(`/v1/runs/${march.id}/post`, { acknowledge: true })).toMatchObject({
    status: 'posted',
  });
});
