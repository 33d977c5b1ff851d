import { useQueryClient } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { api, dataOf, useApi } from '../../api/client.ts';
import { useMe } from '../../api/session.ts';
import { count, money, plural, signed } from '../../lib/format.ts';
import { useUrl } from '../../lib/url.ts';
import { ActionDialog } from '../../ui/dialog.tsx';
import { Button, Checkbox, type Values } from '../../ui/fields.tsx';
import { announce, Notice } from '../../ui/notices.tsx';
import { Warnings } from '../../ui/warnings.tsx';
import { ActivitySelect, useSelfCounting } from './activity.tsx';
import { DayInput } from './as-of.tsx';
import type { Inventory } from './columns.tsx';

function effectOf({ outcome, adjustment }: Inventory['lines'][number]): string {
  if (outcome === 'litigation') return 'Reported, and not posted';
  if (!adjustment) return 'The count agrees';
  return adjustment > 0 ? 'Gain (D8A)' : 'Loss (D9A)';
}

function PostingFields({ inventory }: { inventory: Inventory }): ReactNode {
  const { approvalValue } = useMe();
  const { lines, value, warnings } = inventory;
  const cases = lines.filter(({ mandatory }) => mandatory).length;
  const asks =
    approvalValue !== null && (Number(value) > Number(approvalValue) || lines.some(({ released }) => released));
  return (
    <>
      <ul className="postings">
        {lines.map((line) => (
          <li key={line.condition}>
            <span>Condition {line.condition}</span>
            <span className="grow muted">{effectOf(line)}</span>
            <span className="strong">{signed(line.adjustment ?? 0)}</span>
          </li>
        ))}
      </ul>
      <p>
        Gains and losses come to {money(value)} at cost.
        {cases > 0 && ` Posting opens ${plural(cases, 'case')} for research.`}
      </p>
      <Warnings warnings={warnings} />
      {asks && <Notice tone="info">Another person must approve this before it is posted.</Notice>}
      <div className="pair-of-fields">
        <DayInput label="Posting date" />
      </div>
    </>
  );
}

export function PostInventory({ inventory }: { inventory: Inventory }): ReactNode {
  const client = useQueryClient();
  const { id, digest } = inventory;
  async function post(values: Values): Promise<void> {
    try {
      await api.POST('/v1/inventories/{id}/post', {
        params: { path: { id } },
        body: { date: values.text('date'), digest },
      });
    } catch (error) {
      // It is refused if it is no longer as shown, so the dialog must then show what it has become.
      await client.invalidateQueries({ queryKey: ['get', '/v1/inventories/{id}'] });
      throw error;
    }
  }
  return (
    <ActionDialog
      title={`Post inventory ${id}?`}
      about="Its records go to the owner on the feed, and any freeze is lifted. Only a recount can change it afterwards."
      trigger={<Button look="primary">Post adjustment</Button>}
      verb="Post"
      done="Inventory posted"
      act={post}
    >
      <PostingFields inventory={inventory} />
    </ActionDialog>
  );
}

function CountedFields(): ReactNode {
  const selfCounting = useSelfCounting();
  const [ric, setRic] = useState(useUrl().text('ric'));
  const { data } = useApi('get', '/v1/inventories/totals', { params: { query: { ric } } }, { enabled: Boolean(ric) });
  return (
    <>
      <div className="pair-of-fields">
        <ActivitySelect without={selfCounting} onChange={({ target }) => setRic(target.value)} />
        <DayInput label="Posting date" />
      </div>
      {ric && data && (
        <Notice tone="info">
          {ric} has {plural(data.counts.counted ?? 0, 'counted inventory', 'counted inventories')}.
        </Notice>
      )}
      <Checkbox
        label="Post those with warnings too"
        name="acknowledge"
        hint="Otherwise one whose adjustment may be wrong is left for you to look at."
      />
    </>
  );
}

export function PostCounted(): ReactNode {
  return (
    <ActionDialog
      title="Post all counted inventories?"
      about="Their gains and losses go to the owner on the feed. Those that are held or still await a count are left."
      trigger={<Button>Post all counted</Button>}
      verb="Post all"
      act={(values) =>
        dataOf(
          api.POST('/v1/inventories/post', {
            body: {
              ric: values.text('ric') ?? '',
              date: values.text('date'),
              acknowledge: values.checked('acknowledge'),
            },
          }),
        )
      }
      after={({ posted, awaitingApproval, left }) =>
        announce(
          [
            `${count(posted)} posted`,
            awaitingApproval > 0 && `${count(awaitingApproval)} sent for approval`,
            left > 0 && `${count(left)} left, for a warning or a cutoff that is still to come`,
          ]
            .filter(Boolean)
            .join('; '),
        )
      }
    >
      <CountedFields />
    </ActionDialog>
  );
}
