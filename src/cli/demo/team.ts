import { isRefusal } from '../../records/refusal.ts';
import type { Client } from '../client.ts';

// What a team has in hand, so that the inbox, the approvals and the depots' questions have something to show.

const APPROVAL_VALUE = '5000.00';
const CASES_ASSIGNED = 6;

interface DemoCase {
  id: number;
  ric: string;
}

export const CLOSING = {
  status: 'closed',
  errorClass: 'not-posted',
  reason: 'Closed by the simulator. The adjustment stands.',
};

/** Turns controls on, and leaves cases with `assignee`, one of them to approve, and two questions, of which one is answered. */
export async function playTeam(client: Client, assignee: string): Promise<void> {
  const active = async (filter: Record<string, string | number | boolean>): Promise<DemoCase[]> =>
    (await client.get<{ items: DemoCase[] }>('/v1/cases', { status: 'active', sort: '-value', ...filter })).items;
  await client.call('PUT', '/v1/controls', { approvalValue: APPROVAL_VALUE });
  const [largest, ...others] = await active({ mandatory: true, limit: 1 + CASES_ASSIGNED });
  const asked = await active({ cause: 'missing-at-depot', limit: 2 });
  const ids = [...others, ...asked].map(({ id }) => id);
  if (ids.length > 0) await client.call('POST', '/v1/cases/bulk', { ids, set: { assignee } });

  for (const [at, { id }] of asked.entries()) {
    const question = await client.call('POST', `/v1/cases/${id}/questions`);
    if (at === 0) continue;
    await client.call('POST', `/v1/questions/${question.id}/answer`, {
      answer: 'will-post',
      text: 'It was in our reject file.',
    });
    await client.send(
      'POST',
      `/v1/cases/${id}/attachments`,
      { name: 'reject-listing.txt' },
      'A made-up page of a reject listing.\n',
    );
  }
  if (!largest || asked.some(({ id }) => id === largest.id)) return;
  await client.call('PATCH', `/v1/cases/${largest.id}`, CLOSING).catch((error: unknown) => {
    if (!isRefusal(error, 'approval-required')) throw error;
  });
}
