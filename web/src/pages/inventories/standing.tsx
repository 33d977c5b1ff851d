import type { ReactNode } from 'react';
import { Link } from 'react-router';
import type { Schemas } from '../../api/client.ts';
import { date, money, plural, prose } from '../../lib/format.ts';
import { CANCELLERS } from '../../lib/inventory-codes.ts';
import { Notice } from '../../ui/notices.tsx';
import { useInventoryPath } from './as-of.tsx';

type Detail = Schemas['InventoryDetail'];
type Told = [tone: 'info' | 'good' | 'warn', title: string, text: string];

function awaited({ ric, cutoff, lapsesAfter, lines }: Detail, byItself: boolean): Told {
  const limit = lapsesAfter ? ` The last day for it is ${date(lapsesAfter)}.` : '';
  if (byItself) {
    const text = `${ric} counts and adjusts by itself, so there is nothing to enter or post. Its D8A or D9A closes this inventory.`;
    return ['info', `Waiting for ${ric}'s own adjustment`, text + limit];
  }
  const waiting = lines.flatMap(({ outcome, condition }) => (outcome === 'waiting' ? condition : []));
  const where = waiting.length > 0 ? ` in condition${waiting.length > 1 ? 's' : ''} ${waiting.join(', ')}` : '';
  return ['info', 'Next: get the count', `${ric} is to count the item${where}, as of ${date(cutoff)}.${limit}`];
}

function toldOf(inventory: Detail, byItself: boolean): Told {
  const { status, value, caseIds, closedOn, closedByDocument, postedBy, cancelledBy, cancelledOn } = inventory;
  const on = (day: string | null): string => (day ? ` on ${date(day)}` : '');
  const worth = Number(value) ? `Gains and losses come to ${money(value)} at cost.` : 'No value is gained or lost.';
  switch (status) {
    case 'open':
      return awaited(inventory, byItself);
    case 'held':
      return [
        'warn',
        'Next: clear the held count',
        'Nothing can be posted while a count is held. The reasons are below.',
      ];
    case 'counted':
      return ['info', 'Next: post it', `Every count is in. ${worth}`];
    case 'posted': {
      const research = caseIds.length > 0 ? ` It opened ${plural(caseIds.length, 'case')} for research.` : '';
      return ['good', `Posted${on(closedOn)} by ${postedBy}`, worth + research];
    }
    case 'closed':
      return [
        'good',
        `Closed${on(closedOn)}`,
        `The owner's history shows its adjustment, ${closedByDocument}. Nothing was posted here.`,
      ];
    case 'cancelled':
      return [
        'info',
        `${CANCELLERS[cancelledBy ?? 'monitor']} cancelled it${on(cancelledOn)}`,
        inventory.cancelReason ?? '',
      ];
    case 'lapsed': {
      const advice = 'Ask for a recount. If the counts did come in time, set “As of” to that day and enter them.';
      return [
        'warn',
        `It lapsed after ${date(inventory.lapsesAfter ?? '')}`,
        byItself ? 'No adjustment came in time.' : advice,
      ];
    }
  }
}

/** Where an inventory stands, with the buttons for its next step. */
export function Standing({
  inventory,
  byItself,
  children,
}: {
  inventory: Detail;
  byItself: boolean;
  children: ReactNode;
}): ReactNode {
  const pathOf = useInventoryPath();
  const [tone, title, text] = toldOf(inventory, byItself);
  const { nextId, cancelledBy } = inventory;
  return (
    <section className="standing" aria-label="Where it stands">
      <Notice {...{ tone, title }} action={<div className="row actions">{children}</div>}>
        {cancelledBy === 'monitor' ? <span className="written">{text}</span> : prose(text)}{' '}
        {nextId && <Link to={pathOf(nextId)}>The item's next inventory is {nextId}.</Link>}
      </Notice>
    </section>
  );
}
