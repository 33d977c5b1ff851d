import { describe, expect, test } from 'vitest';
import { Desk, RECEIVED, receipt, sent } from './researcher.ts';
import { Activity, APR, causes, type Entry, FEB, imagesOf, MAR, plus, sharedService, UNPROVEN } from './support.ts';

const service = sharedService();
const inMarch = (run, item = 1, condition = 'A') => new Desk(service.api, run, item, condition, '2025-03-20');

/** February's run gains 50 for each receipt that only the depot posted. */
async function withGain(copies = 1) {
  const depot = await Activity.create(service.api);
  const run = await depot.post(FEB, { balances: [[1, 100, 100 + 50 * copies]], depot: Array(copies).fill(RECEIVED) });
  return { depot, run, desk: new Desk(service.api, run) };
}

describe('refreshed findings', () => {
  test('follow the history that arrives, while the posted run stays as it was', async () => {
    const { api } = service;
    const { depot, run, desk } = await withGain();
    const result = await api.result(run.id);
    await depot.load('violations', depot.record('owner', RECEIVED));
    expect(causes(await desk.look())).toEqual(['violated 50']);
    await depot.ownerHistory([receipt('2025-02-18')]);
    expect(await desk.look()).toMatchObject({ findingsChanged: true, findings: [{ cause: 'already-posted' }] });
    expect(causes(await api.get(desk.path))).toEqual(['missing-at-owner 50']);

    expect(await desk.refused('1', { cause: 'missing-at-owner' })).toBe('409 finding-changed');
    expect(sent(await desk.correct('1'))).toEqual(['D8B -50']);
    expect(await api.result(run.id)).toEqual(result);
  });

  test('do not take a transaction that the ledger posted and undid for one that is posted', async () => {
    const { depot, desk } = await withGain();
    const made = await desk.correct('1');
    await depot.ownerHistory(imagesOf(made.correction.records, desk.date));
    expect(await desk.look()).toMatchObject({
      findingsChanged: false,
      findings: [{ correctionId: made.correction.id }],
    });
    await desk.undo(made);
    expect(sent(await desk.correct('1'))).toEqual(['D6A 50', 'D8B -50']);
  });

  test("do not take the ledger's posting of one copy for the posting of another", async () => {
    const { depot, desk } = await withGain(2);
    await depot.ownerHistory(imagesOf((await desk.correct('2')).correction.records, desk.date));
    expect(sent(await desk.correct('1'))).toEqual(['D6A 50', 'D8B -50']);
  });

  test("stop a reversal that the owner's own people have already made", async () => {
    const { depot, desk } = await withGain();
    const [gain] = await depot.feed();
    await depot.ownerHistory([
      receipt('2025-02-18'),
      ['D8B', -50, gain.image.slice(29, 43), '2025-02-18', { managementCode: 'P' }],
    ]);
    expect(await desk.refused('1')).toBe('409 confirmation-required');
  });
});

describe('a late posting', () => {
  const LATE = { balances: [[1, 200, 150]], owner: [receipt('2025-02-20')] } as const;

  test('reverses the earlier adjustment with its own, and resolves both cases', async () => {
    const { depot, run, desk } = await withGain();
    const march = inMarch(await depot.post(MAR, LATE));
    const [gain, loss] = await depot.feed();
    expect((await march.look()).findings[0].steps.join()).toContain(gain.image.slice(29, 43));
    const made = await march.correct('1', { cause: 'late-posting' });
    expect(sent(made)).toEqual(['D9B -50', 'D8B -50']);
    expect(made.correction.records.map(({ image }) => image.slice(29, 43))).toEqual(
      [loss, gain].map(({ image }) => image.slice(29, 43)),
    );
    for (const each of [desk, march])
      expect(await each.look()).toMatchObject({ remaining: 0, case: { status: 'resolved' } });
    expect(await inMarch(run).refused('1')).toBe('409 already-corrected');

    expect(sent(await march.undo(made))).toEqual(['D8B 50', 'D9B 50']);
    expect([(await desk.look()).remaining, (await march.look()).remaining]).toEqual([50, -50]);
  });

  test('is not reversed while a correction has sent the same transaction, so that the owner has it twice', async () => {
    const { depot, run } = await withGain();
    const made = await inMarch(run).correct('1', { cause: 'missing-at-owner', date: plus(MAR, 1) });
    const march = inMarch(await depot.post(MAR, LATE));
    expect(await march.refused('1', { cause: 'late-posting' })).toBe('409 adjusted-again');
    await march.undo(made);
    expect(sent(await march.correct('1', { cause: 'late-posting' }))).toEqual(['D9B -50', 'D8B -50']);
  });

  test('takes its share from the run that it caused, though a later one has just its size', async () => {
    const depot = await Activity.create(service.api);
    const february = await depot.post(FEB, { balances: [[1, 100, 153]], depot: [RECEIVED] });
    await depot.post(MAR, { balances: [[1, 153, 203]] }, UNPROVEN);
    const april = await depot.post(APR, { balances: [[1, 253, 203]], owner: [receipt('2025-03-20')] });
    const { correction } = await inMarch(april).correct('1', { date: '2025-04-20' });
    expect(correction.parts).toEqual([
      { runId: april.id, quantity: -50 },
      { runId: february.id, quantity: 50 },
    ]);
  });

  test("reverses an earlier adjustment that only the owner's history shows", async () => {
    const depot = await Activity.create(service.api);
    const gain: Entry = ['D8B', 50, 'SC070050420077', plus(FEB, 2), { managementCode: 'P' }];
    const march = inMarch(await depot.post(MAR, { ...LATE, owner: [...LATE.owner, gain], depot: [RECEIVED] }));
    expect((await march.correct('1')).correction.records[1]).toMatchObject({
      dic: 'D8B',
      reversal: true,
      image: expect.stringContaining(gain[2]),
    });
  });
});

describe('once a later run is posted', () => {
  test('a reversal alone is refused if that run has made up the difference', async () => {
    const { depot, run } = await withGain();
    await depot.post(MAR, { balances: [[1, 200, 150]], owner: [receipt('2025-02-20')] });
    expect(await inMarch(run).refused('1', { cause: 'already-posted' })).toBe('409 adjusted-again');

    const other = await Activity.create(service.api);
    const rekeyed = await other.post(FEB, {
      balances: [[1, 150, 151]],
      depot: [RECEIVED],
      owner: [receipt(FEB, { suffix: 'B' })],
    });
    await other.post(MAR, { balances: [[1, 201, 151]] });
    expect(await inMarch(rekeyed).refused('1', { cause: 'rekeyed-in-infloat' })).toBe('409 adjusted-again');
  });

  test('it is still owed if that run backed the transaction out as in flight', async () => {
    const { depot, run } = await withGain();
    expect(await depot.outcomes(await depot.post(MAR, { balances: [[1, 200, 150]], owner: [receipt(MAR)] }))).toEqual({
      '1A': 'infloat 0',
    });
    expect(sent(await inMarch(run).correct('1', { cause: 'already-posted' }))).toEqual(['D8B -50']);
  });

  test('it is refused if that run matched the transaction with the earlier period instead', async () => {
    const { depot, run } = await withGain();
    const policy = { matchEarlierPeriods: true };
    await depot.post(MAR, { balances: [[1, 200, 150]], owner: [receipt(MAR)] }, { policy });
    expect(await inMarch(run).refused('1', { cause: 'already-posted' })).toBe('409 adjusted-again');
  });

  test('a wash can still be made, but not dated behind its cutoff', async () => {
    const { depot, run, desk } = await withGain();
    await depot.post(MAR, { balances: [[1, 150, 150]] });
    expect(await desk.refused('1')).toBe('422 invalid-dates');
    expect(sent(await inMarch(run).correct('1'))).toEqual(['D6A 50', 'D8B -50']);
  });
});

describe('the next run', () => {
  test.each([false, true])(
    'does not back out a correction made in its window, matchEarlierPeriods %s',
    async (matchEarlierPeriods) => {
      const { depot, desk } = await withGain();
      const { correction } = await desk.correct('1', { date: MAR, acknowledge: true });
      const cycle = { balances: [[1, 150, 157]], owner: imagesOf(correction.records, MAR) };
      const march = await depot.preview(MAR, cycle, { policy: { matchEarlierPeriods, proof: 'warn' } });
      expect(causes(await inMarch(march).look())).toEqual(['corrected-earlier 0', 'unexplained 7']);
    },
  );

  test("does not back out the owner's transaction that was reversed in its window, which has no twin", async () => {
    const depot = await Activity.create(service.api);
    const desk = new Desk(service.api, await depot.post(FEB, { balances: [[1, 150, 100]], owner: [RECEIVED] }));
    const { correction } = await desk.correct('1', { date: MAR, acknowledge: true, reverseOwnerTransaction: true });
    const march = await depot.preview(
      MAR,
      { balances: [[1, 100, 107]], owner: imagesOf(correction.records, MAR) },
      UNPROVEN,
    );
    expect(causes(await inMarch(march).look())).toEqual(['corrected-earlier 0', 'unexplained 7']);
  });

  test('blames neither a correction nor its undoing', async () => {
    const { depot, desk } = await withGain();
    const made = await desk.correct('1');
    const records = [made, await desk.undo(made)].flatMap(({ correction }) => imagesOf(correction.records, desk.date));
    const march = await depot.preview(MAR, { balances: [[1, 150, 157]], owner: records }, UNPROVEN);
    expect(causes(await inMarch(march).look())).toEqual([
      'corrected-earlier 0',
      'corrected-earlier 0',
      'unexplained 7',
    ]);
  });

  test('does not take the reversal of a rekeyed record for that of a late posting of the same size', async () => {
    const depot = await Activity.create(service.api);
    const other = (date: string, more = {}): Entry => ['D6A', 50, 'W25G1U50270400', date, more];
    await depot.post(FEB, {
      balances: [[1, 150, 200]],
      depot: [RECEIVED, other('2025-01-27')],
      owner: [other(FEB, { suffix: 'B' })],
    });
    const [gain] = await depot.feed();
    const reversal: Entry = ['D8B', -50, gain.image.slice(29, 43), '2025-02-14', { managementCode: 'P' }];
    const march = await depot.preview(MAR, { balances: [[1, 250, 200]], owner: [reversal, receipt('2025-02-20')] });
    expect(causes(await inMarch(march).look())).toEqual(['late-posting -50', 'same-transaction 0']);
  });
});
