import type { Outbound } from '../../records/result.ts';
import type { SimulatedBatch } from '../../simulator/index.ts';
import type { Client } from '../client.ts';

// The accidents that the demo stages, so that its pages have held lines, a voided run and outstanding records to show.

const RECORDS_LOST = 3;

/** The same files, with the last rows of the owner's balances gone. */
export function withBalancesCutShort(batches: readonly SimulatedBatch[], rowsLost: number): SimulatedBatch[] {
  return batches.map((batch) => {
    if (batch.kind !== 'owner-balances') return batch;
    return { ...batch, source: `${batch.source.trimEnd().split('\n').slice(0, -rowsLost).join('\n')}\n` };
  });
}

/** A run's records as the owner gets them when its system loses the first few adjustments. */
export function withAdjustmentsLost(records: readonly Outbound[]): Outbound[] {
  const lost = records.filter(({ dic, quantity }) => /^D[89]B$/.test(dic) && quantity).slice(0, RECORDS_LOST);
  return records.filter((record) => !lost.includes(record));
}

/** Voids a run on the day that it was posted, and gives the reversals that this put on the feed. */
export async function voidRun(client: Client, id: number, date: string): Promise<Outbound[]> {
  const reason = "The owner's balances were cut short, and the held lines were released by mistake.";
  await client.call('POST', `/v1/runs/${id}/void`, { reason, date });
  const reversals: Outbound[] = [];
  for await (const record of client.list<Outbound & { source: string; runId: number }>('/v1/feed'))
    if (record.source === 'void' && record.runId === id) reversals.push(record);
  return reversals;
}
