import { keepPreviousData } from '@tanstack/react-query';
import { Play } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { type Schemas, useApi } from '../../api/client.ts';
import { isWorking, POLL_MS } from '../../api/session.ts';
import { count, date, money, percent, signedMoney } from '../../lib/format.ts';
import { useUrl } from '../../lib/url.ts';
import { RUN_STATUSES } from '../../lib/vocabulary.ts';
import { Badge, Goal } from '../../ui/codes.tsx';
import { Button } from '../../ui/fields.tsx';
import { ActivityFilter, DateFilter, Filter, Filters } from '../../ui/filters.tsx';
import { Card, Page } from '../../ui/layout.tsx';
import { Progress } from '../../ui/states.tsx';
import { PagedTable } from '../../ui/table.tsx';
import { StartRun } from './start.tsx';

/** A voided run's figures no longer count. */
function Figure({ run, children }: { run: Schemas['Run']; children: ReactNode }): ReactNode {
  return run.status === 'voided' ? <s className="muted">{children}</s> : children;
}

export function Runs(): ReactNode {
  const url = useUrl();
  const filters = { ric: url.text('ric'), cutoff: url.text('cutoff'), status: url.oneOf('status', RUN_STATUSES) };
  const query = useApi(
    'get',
    '/v1/runs',
    { params: { query: { ...filters, ...url.paging } } },
    { placeholderData: keepPreviousData, refetchInterval: ({ state }) => state.data?.items.some(isWorking) && POLL_MS },
  );
  return (
    <Page
      title="Runs"
      about="Each run reconciles one activity at one cutoff."
      actions={
        <StartRun ric={filters.ric}>
          <Button look="primary">
            <Play aria-hidden />
            Start a run
          </Button>
        </StartRun>
      }
    >
      <Card flush>
        <Filters>
          <ActivityFilter />
          <Filter name="status" label="Status" choices={RUN_STATUSES} />
          <DateFilter name="cutoff" label="Cutoff" />
        </Filters>
        <PagedTable
          label="Runs"
          query={query}
          empty={['No runs here', "A run can start once the owner's balances and the depot's file are in."]}
          columns={[
            {
              header: 'Run',
              cell: ({ id }) => (
                <Link className="strong" to={`/runs/${id}`}>
                  Run {id}
                </Link>
              ),
            },
            {
              header: 'Activity',
              cell: ({ ric, name }) => (
                <>
                  <strong>{ric}</strong> <span className="minor">{name}</span>
                </>
              ),
            },
            { header: 'Cutoff', cell: ({ cutoff }) => date(cutoff) },
            {
              header: 'Status',
              cell: (run) =>
                run.status === 'running' ? (
                  <Progress share={run.progress} label={`Run ${run.id}`} />
                ) : (
                  <Badge of={RUN_STATUSES[run.status]} />
                ),
            },
            {
              header: 'Location accuracy',
              kind: 'number',
              cell: (run) => run.summary && <Figure run={run}>{percent(run.summary.f024c.accuracyPercent)}</Figure>,
            },
            {
              header: 'Goal',
              cell: ({ summary, status }) =>
                summary &&
                status !== 'voided' && (
                  <Goal percent={summary.f024c.accuracyPercent} goal={summary.f024c.goalPercent} />
                ),
            },
            {
              header: 'Lines adjusted',
              kind: 'number',
              cell: (run) =>
                run.summary && (
                  <Figure run={run}>
                    {count(run.summary.outcomes.adjusted)}
                    {Boolean(run.proof?.held) && <small>{count(run.proof?.held ?? 0)} held</small>}
                  </Figure>
                ),
            },
            {
              header: 'Gross',
              kind: 'number',
              cell: (run) =>
                run.summary?.f024e && <Figure run={run}>{money(run.summary.f024e.value.applied.gross)}</Figure>,
            },
            {
              header: 'Net',
              kind: 'number',
              cell: (run) =>
                run.summary?.f024e && <Figure run={run}>{signedMoney(run.summary.f024e.value.applied.net)}</Figure>,
            },
          ]}
        />
      </Card>
    </Page>
  );
}
