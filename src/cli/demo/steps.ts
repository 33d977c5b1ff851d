import type { Release } from '../../qlr/request.ts';
import { refusal } from '../../records/refusal.ts';
import type { Outbound } from '../../records/result.ts';
import type { SimulatedBatch, SimulatedRequest } from '../../simulator/index.ts';
import type { Client } from '../client.ts';

// The steps that every part of the demo takes.

export async function send(
  client: Client,
  batches: readonly (SimulatedBatch & { mapping?: string })[],
  expectedCount?: number,
): Promise<void> {
  for (const { kind, name, source, asOf, cutoff, mapping } of batches) {
    await client.upload(
      kind,
      { name, asOf, cutoff, mapping, expectedCount: kind === 'depot' ? expectedCount : undefined },
      source,
    );
  }
}

export async function preview(client: Client, request: SimulatedRequest & { release?: Release }): Promise<number> {
  const { id } = await client.call('POST', '/v1/runs', request);
  const run = await client.settled(`/v1/runs/${id}`);
  if (run.status === 'failed') throw refusal('demo-failed', `The demo's run ${id} failed: ${run.error?.message}`);
  return id;
}

/** Posts a run with every line released, and gives its records. */
export async function post(
  client: Client,
  request: SimulatedRequest,
  reason: string,
): Promise<{ id: number; records: Outbound[] }> {
  const id = await preview(client, { ...request, release: { lines: 'all', reason } });
  await client.call('POST', `/v1/runs/${id}/post`, { acknowledge: true });
  return { id, records: await client.all<Outbound>(`/v1/runs/${id}/transactions`) };
}
