// Files that arrive in parts, twice, spoilt or not at all.
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { sharedService } from '../service/support.ts';
import { DELIVERY, ISSUE, JULY, JUNE, MAY, SHIPMENT, STEADY, World, warningsOf } from './world.ts';

const service = sharedService(null);
const withdraw = (batch) => service.api.call('DELETE', `/v1/batches/${batch.id}`);

describe('a file in parts, or sent again', () => {
  test("the parts of the owner's balances add up", async () => {
    const world = await World.create(service.api);
    await world.sendFiles(MAY, { without: ['owner-balances'] });
    await world.owner.sendBalances(MAY, { only: [1] });
    await world.owner.sendBalances(MAY, { only: [STEADY], append: true });
    const may = await world.run(MAY);
    expect(await world.outcomes(may)).toEqual({ '1A': 'balanced' });
    expect(await world.line(may)).toMatchObject({ ownerQuantity: 100, depotQuantity: 100 });
    expect(await world.sent()).toEqual([]);
  });

  test('a DZH that is sent again in another condition makes no gain in the first', async () => {
    const world = await World.create(service.api);
    await world.sendFiles(MAY, { without: ['dzh'] });
    await world.depot.sendBalances(MAY, { misstate: { '1A': null, '1F': 100 }, asOf: '2026-05-13' });
    await world.depot.sendBalances(MAY);
    const may = await world.run(MAY);
    expect(await world.line(may, '1F')).toMatchObject({ outcome: 'not-compared', adjustment: 0 });
    expect(may.warnings).not.toEqual([]);
    expect(await world.sent()).toEqual([]);
    expect([world.owner.balance('1A'), world.owner.balance('1F')]).toEqual([100, 0]);
  });

  /** The depot reports a delivery of 50 as 500, and the next day as 50. */
  async function resendDelivery() {
    const world = await World.create(service.api);
    const right = world.depot.post(MAY, DELIVERY, { inHistory: false, postingDate: false });
    const wrong = await world.depot.send('05-13', right.replace('EA00050', 'EA00500'));
    await world.depot.send('05-14', right);
    return { world, wrong };
  }

  test('a DZK that is sent again with another quantity holds its line', async () => {
    const { world } = await resendDelivery();
    const may = await world.cycle(MAY);
    expect(await world.line(may)).toMatchObject({ outcome: 'not-compared', adjustment: 0 });
    expect(may.warnings).not.toEqual([]);
    expect(await world.sent()).toEqual([]);
    world.owner.post('05-15', DELIVERY);
    expect(world.owner.balance()).toBe(150);
  });

  test('that line is compared once the wrong batch is withdrawn', async () => {
    const { world, wrong } = await resendDelivery();
    await withdraw(wrong);
    expect(await world.outcomes(await world.cycle(MAY))).toEqual({ '1A': 'infloat' });
  });

  test('a table without the optional columns repeats a record file', async () => {
    const world = await World.create(service.api);
    world.depot.post('05-10', SHIPMENT);
    await world.sendFiles(MAY);
    await world.depot.send('05-14', [
      'ric,nsn,condition,original_dic,document_number,quantity,date',
      `${world.ric},${world.nsn()},A,A5A,${SHIPMENT[2]},30,2026-05-10`,
    ]);
    const may = await world.run(MAY);
    expect(await world.outcomes(may)).toEqual({ '1A': 'infloat' });
    expect((await world.line(may)).unmatched).toMatchObject([{ side: 'depot', effect: -30, infloat: true }]);
    expect(await world.sent()).toEqual([]);
  });

  test('a price list leaves the security code as it was', async () => {
    const world = await World.create(service.api);
    await world.sendItems({ 1: { security_code: 'S' } });
    await world.sendItems({ 1: { standard_price: '11.00' } });
    world.depot.post('04-28', ['D9A', 1, 'SW310061180002']);
    const line = await world.line(await world.cycle(MAY));
    expect(line.item).toMatchObject({ name: 'SCREW', securityCode: 'S', standardPrice: '11.00' });
    expect(line).toMatchObject({ outcome: 'adjusted', adjustment: -1, control: 'classified' });
    expect(line.reports).toContain('F-024D-1');
  });
});

describe('history that is missing', () => {
  test("a day's file that failed warns until it is withdrawn, although the next day's loaded", async () => {
    const world = await World.create(service.api);
    const record = world.owner.post('05-10', ISSUE, { inHistory: false });
    const cutShort = await world.owner.send('05-10', gzipSync(record).subarray(0, -12));
    expect(cutShort.status).toBe('failed');
    await world.sendFiles(MAY);
    const warnings = warningsOf(await world.preview(MAY));
    await withdraw(cutShort);
    expect(warnings).toContain('failed-batch');
    expect(warningsOf(await world.preview(MAY))).not.toContain('failed-batch');
  });

  test("without the depot's history, a delivery in flight is held and not taken for a gain", async () => {
    const world = await World.create(service.api);
    await world.cycle(MAY);
    world.depot.post(JUNE, DELIVERY);
    const june = await world.cycle(JUNE, { without: ['depot-history'] });
    expect(await world.outcomes(june)).toEqual({ '1A': 'not-compared does-not-roll-forward' });
    expect(june.warnings).not.toEqual([]);
    expect(await world.sent()).toEqual([]);
    world.owner.post('06-12', DELIVERY);
    expect(world.owner.balance()).toBe(150);
  });

  test('a balance that moved with no record is adjusted only once a monitor releases it', async () => {
    const world = await World.create(service.api);
    await world.cycle(MAY);
    world.depot.drift('05-20', -7);
    expect(await world.outcomes(await world.cycle(JUNE))).toEqual({ '1A': 'not-compared does-not-roll-forward' });
    expect(await world.sent()).toEqual([]);

    const july = await world.cycle(JULY, { release: world.release(1) });
    expect(await world.outcomes(july)).toEqual({ '1A': 'adjusted -7' });
    expect(await world.causes(july)).toEqual(['unexplained -7']);
    expect(await world.sent()).toEqual(['D9B 7']);
    expect(world.owner.balance()).toBe(93);
  });
});
