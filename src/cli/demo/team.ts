import { isRefusal } from '../../records/refusal.ts';
import type { Client } from '../client.ts';

// What a team has in hand, so that the inbox, the approvals and the depots' questions have something to show.

const APPROVAL_VALUE = '5000.00';
const CASES_ASSIGNED = 6;

interface TeamCase {
  id: number;
}

export const CLOSING = {
  status: 'closed',
  errorClass: 'not-posted',
  reason: 'Closed by the simulator. The adjustment stands.',
};

/** Turns controls on, and leaves cases with `assignee`, one of them to approve, and two questions, of which one is answered. */
export async function playTeam(client: Client, assignee: string): Promise<void> {
  const active = async (filter: Record<string, string | number | boolean>): Promise<TeamCase[]> =>
    (await client.get<{ items: TeamCase[] }>('/v1/cases', { status: 'active', sort: '-value', ...filter })).items;
  await client.call('PUT', '/v1/controls', { approvalValue: APPROVAL_VALUE });
  const [largest, ...others] = await active({ mandatory: true, limit: 1 + CASES_ASSIGNED });
  const missing = (await active({ cause: 'missing-at-depot', limit: 2 })).find(({ id }) => id !== largest?.id);
  const counted = others.find(({ id }) => id !== missing?.id);
  if (!largest || !counted) return;
  await client.call('POST', '/v1/cases/bulk', { ids: others.map(({ id }) => id), set: { assignee } });

  if (missing) await client.call('POST', `/v1/cases/${missing.id}/questions`);
  const { id } = await client.call('POST', `/v1/cases/${counted.id}/questions`, {
    text: 'When was this stock last counted?',
  });
  await client.call('POST', `/v1/questions/${id}/answer`, { answer: 'other', text: 'In the week before the cutoff.' });
  await client.send(
    'POST',
    `/v1/cases/${counted.id}/attachments`,
    { name: 'count-sheet.txt' },
    'A made-up count sheet.\n',
  );
  await client.call('PATCH', `/v1/cases/${largest.id}`, CLOSING).catch((error: unknown) => {
    if (!isRefusal(error, 'approval-required')) throw error;
  });
}
