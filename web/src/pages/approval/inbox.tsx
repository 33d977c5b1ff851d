import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { useApi } from '../../api/client.ts';
import { useMe } from '../../api/session.ts';
import { count } from '../../lib/format.ts';
import { Card, Page } from '../../ui/layout.tsx';
import { useSelection } from '../../ui/selection.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { caseColumns } from '../research/columns.tsx';
import { Questions } from '../research/questions.tsx';
import { approvalColumns } from './approvals.tsx';
import { type Approval, Steps } from './steps.tsx';

const MOST_APPROVALS = 1000;
const MOST_CASES = 10;

function MyApprovals(): ReactNode {
  const query = useApi('get', '/v1/approvals', { params: { query: { mine: true, limit: MOST_APPROVALS } } });
  const chosen = useSelection(({ id }: Approval) => `approval ${id}`);
  const rows = query.data?.items ?? [];
  const current = rows.filter(({ id }) => chosen.rows.some((row) => row.id === id));
  return (
    <Card
      flush
      title="Approvals"
      about="What waits for your word, and what has come back to you."
      actions={<Steps approvals={current} after={() => chosen.set([])} />}
    >
      <Loaded query={query}>
        {({ items }) =>
          items.length === 0 ? (
            <Empty title="No approval waits for you" />
          ) : (
            <Table
              label="Approvals for me"
              rows={items}
              columns={[
                items.length > 1 && chosen.column(items, 'approval'),
                ...approvalColumns,
                {
                  header: 'Action',
                  kind: 'action',
                  minor: true,
                  cell: (approval) => (
                    <div className="row end unbroken">
                      <Steps approvals={[approval]} />
                    </div>
                  ),
                },
              ]}
            />
          )
        }
      </Loaded>
    </Card>
  );
}

function MyCases(): ReactNode {
  const total = useApi('get', '/v1/inbox').data?.cases ?? 0;
  const query = useApi('get', '/v1/cases', { params: { query: { mine: true, status: 'active', limit: MOST_CASES } } });
  return (
    <Card
      flush
      title="My cases"
      about="Soonest due first."
      actions={total > 0 && <Link to="/research/mine">All {count(total)}</Link>}
    >
      <Loaded query={query}>
        {({ items }) =>
          items.length === 0 ? (
            <Empty title="No case is assigned to you">
              Take some from <Link to="/research?assigned=no">the queue</Link>.
            </Empty>
          ) : (
            <Table label="My cases" rows={items} columns={caseColumns('assigned=me')} />
          )
        }
      </Loaded>
    </Card>
  );
}

export function InboxPage(): ReactNode {
  const { ric, approvalValue } = useMe();
  return (
    <Page title="Inbox" about={ric ? `What the owner has asked ${ric}.` : 'What waits for you.'}>
      {ric ? (
        <Questions />
      ) : (
        <>
          {approvalValue !== null && <MyApprovals />}
          <MyCases />
        </>
      )}
    </Page>
  );
}
