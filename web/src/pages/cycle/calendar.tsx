import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { api, everyPage, type Schemas } from '../../api/client.ts';
import { useMay, useMe } from '../../api/session.ts';
import { count, date, fromToday, shortDate } from '../../lib/format.ts';
import { useUrl } from '../../lib/url.ts';
import { CYCLE_STATES, INPUTS } from '../../lib/vocabulary.ts';
import { Badge, Term } from '../../ui/codes.tsx';
import { Button } from '../../ui/fields.tsx';
import { ActivityFilter, DateFilter, Filter, Filters } from '../../ui/filters.tsx';
import { Card, Page } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { StartRun } from '../runs/start.tsx';

type Cycle = Schemas['Cycle'];

export function NextStep({ cycle: { run, state, ric, cutoff } }: { cycle: Cycle }): ReactNode {
  if (!useMay()('GET /v1/runs/{id}')) return null;
  if (run) return <Link to={`/runs/${run.id}`}>{state === 'preview' ? 'Review' : `Run ${run.id}`}</Link>;
  return (
    state === 'ready-to-run' && (
      <StartRun {...{ ric, cutoff }}>
        <Button>Start run</Button>
      </StartRun>
    )
  );
}

function Files({ cycle: { arrived, announced, missing, state } }: { cycle: Cycle }): ReactNode {
  const awaited = state !== 'upcoming' && state !== 'in-window' && missing.length > 0;
  return (
    <>
      {arrived.dzh > 0 &&
        `${count(arrived.dzh)}${announced === null ? '' : ` of ${count(announced)}`} DZH, ${count(arrived['owner-balances'])} owner balances`}
      {awaited && (
        <small className={state === 'late' ? 'late' : undefined}>
          Missing: {missing.map((name) => INPUTS[name]).join(', ')}
        </small>
      )}
    </>
  );
}

export function Calendar(): ReactNode {
  const url = useUrl();
  const { today, ric: own } = useMe();
  const state = url.oneOf('state', CYCLE_STATES);
  const filters = { ric: url.text('ric'), from: url.text('from'), to: url.text('to') };
  const query = useQuery({
    queryKey: ['calendar', filters],
    queryFn: () => everyPage((paging) => api.GET('/v1/calendar', { params: { query: { ...filters, ...paging } } })),
  });
  return (
    <Page
      title="Calendar"
      about={
        <>
          {own ?? 'Each activity'}'s <Term name="Cutoff">cutoffs</Term> and{' '}
          <Term name="Infloat window">infloat windows</Term>, what has arrived and what is late.
        </>
      }
    >
      <Card flush>
        <Filters>
          {!own && <ActivityFilter />}
          <Filter name="state" label="State" choices={CYCLE_STATES} />
          <DateFilter name="from" label="From" />
          <DateFilter name="to" label="To" />
        </Filters>
        <Loaded query={query}>
          {({ items }) => {
            const rows = items.filter((cycle) => !state || cycle.state === state);
            if (rows.length === 0)
              return <Empty title="No cutoffs here">Each activity's schedule shows once the activity is known.</Empty>;
            return (
              <Table
                label="Cutoffs"
                rows={rows}
                columns={[
                  {
                    header: 'Cutoff',
                    order: ({ cutoff }) => cutoff,
                    cell: ({ cutoff, scheduled }) => (
                      <>
                        <strong>{date(cutoff)}</strong>
                        <small>
                          {fromToday(cutoff, today)}
                          {!scheduled && ', off schedule'}
                        </small>
                      </>
                    ),
                  },
                  {
                    header: 'Activity',
                    order: ({ ric }) => ric,
                    cell: ({ ric, name, scope }) => (
                      <>
                        <strong>{ric}</strong> <span className="minor">{name}</span>
                        <small>
                          <Term name={scope === 'full' ? 'Full scope' : 'Active scope'} />
                        </small>
                      </>
                    ),
                  },
                  { header: 'Window from', minor: true, cell: ({ windowStart }) => shortDate(windowStart) },
                  { header: 'DZH due', minor: true, cell: ({ due }) => shortDate(due) },
                  {
                    header: 'State',
                    order: (cycle) => cycle.state,
                    cell: (cycle) => <Badge of={CYCLE_STATES[cycle.state]} />,
                  },
                  { header: 'Arrived', kind: 'wrap', minor: Boolean(own), cell: (cycle) => <Files cycle={cycle} /> },
                  !own && { header: 'Run', kind: 'action', cell: (cycle) => <NextStep cycle={cycle} /> },
                ]}
              />
            );
          }}
        </Loaded>
      </Card>
    </Page>
  );
}
