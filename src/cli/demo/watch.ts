import { type Day, toIso } from '../../records/dates.ts';
import type { SimulatedBatch } from '../../simulator/index.ts';
import { readEntry } from '../../simulator/outbound.ts';
import type { Client } from '../client.ts';

/** Far enough back that a day of the year is read as one of this cycle's. */
const DAYS_BACK = 60;

/** What the daily files would so far have held of a cycle whose cutoff is still to come. */
export function historySoFar(batches: readonly SimulatedBatch[], today: Day): SimulatedBatch[] {
  const isPosted = (record: string): boolean =>
    record !== '' && !record.startsWith('DZH') && readEntry(record, today - DAYS_BACK).day <= today;
  return batches
    .filter(({ kind }) => kind === 'depot' || kind === 'owner-history' || kind === 'violations')
    .map((batch) => ({ ...batch, asOf: toIso(today), source: batch.source.split('\n').filter(isPosted).join('\n') }))
    .filter(({ source }) => source !== '');
}

/** Watches an activity, and from now on lets it watch by itself. */
export async function watch(client: Client, ric: string): Promise<void> {
  await client.settled(`/v1/watches/${(await client.call('POST', '/v1/watches', { ric })).id}`);
  await client.call('PUT', `/v1/activities/${ric}`, { autoWatch: true });
}
