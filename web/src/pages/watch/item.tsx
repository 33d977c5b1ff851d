import type { ReactNode } from 'react';
import { Link, useParams } from 'react-router';
import { isUnmended } from '../../../../src/watch/statuses.ts';
import { useApi } from '../../api/client.ts';
import { useMay } from '../../api/session.ts';
import { date, linePath, money, nsn, plural, prose } from '../../lib/format.ts';
import { address } from '../../lib/url.ts';
import { CAUSES } from '../../lib/vocabulary.ts';
import { Code, Condition, Nsn } from '../../ui/codes.tsx';
import { Card, Facts, Page, PendingPage } from '../../ui/layout.tsx';
import { Ruler } from '../../ui/ruler.tsx';
import { Warnings } from '../../ui/warnings.tsx';
import { ApprovalNotice, isOpen } from '../approval/steps.tsx';
import { Notes } from '../research/notes.tsx';
import { AskAboutItem, ChangeItem, SendItem } from './actions.tsx';
import { ItemBadges } from './items.tsx';

export function WatchItemPage(): ReactNode {
  const id = Number(useParams().id);
  const may = useMay();
  const query = useApi('get', '/v1/watch-items/{id}', { params: { path: { id } } });
  const approvals = useApi('get', '/v1/approvals', { params: { query: { subject: `watch-items/${id}`, limit: 1 } } });
  const item = query.data;
  if (!item) return <PendingPage title="Watch item" trail={[['Watch', '/watch']]} query={query} />;
  const { ric, status, runId } = item;
  const [approval] = approvals.data?.items ?? [];
  return (
    <Page
      title={item.name || nsn(item.nsn)}
      trail={[
        ['Watch', '/watch'],
        [ric, address('/watch', { ric })],
      ]}
      badges={<ItemBadges item={item} />}
      about={prose(item.summary)}
      actions={
        isUnmended(item) &&
        may('PATCH /v1/watch-items/{id}') && (
          <>
            <ChangeItem item={item} to="note" />
            <ChangeItem key={status} item={item} to={status === 'open' ? 'set-aside' : 'open'} />
            <AskAboutItem item={item} />
            {item.sendable && <SendItem item={item} />}
          </>
        )
      }
    >
      {isUnmended(item) && approval && (isOpen(approval) || approval.status === 'declined') && (
        <ApprovalNotice approval={approval} />
      )}
      {isUnmended(item) && item.caution && <Warnings title="It may not be what it seems" warnings={[item.caution]} />}
      <Card title={`Watch item ${id}`} about={isUnmended(item) && `Next step: ${item.nextStep}`}>
        <div className="stack">
          <Facts
            facts={{
              'Stock number': <Nsn nsn={item.nsn} />,
              Condition: <Condition code={item.condition} />,
              'Likely cause': <Code of={CAUSES[item.cause]} />,
              Value: money(item.value),
              Age: plural(item.ageDays, 'day'),
              Found: date(item.foundOn),
              Closed: item.closedOn && date(item.closedOn),
              'At the cutoff': runId && (
                <Link to={linePath(runId, item)}>{item.caseId ? `Case ${item.caseId}` : `Run ${runId}`}</Link>
              ),
            }}
          />
          <Ruler record={item.image} />
        </div>
      </Card>
      {item.notes.length + item.questions.length > 0 && (
        <Card title="Notes and questions">
          <Notes of={item} />
        </Card>
      )}
    </Page>
  );
}
