import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { api, everyPage, type Schemas, useApi } from '../../api/client.ts';
import { useActivities, useMe } from '../../api/session.ts';
import { count, date, fromToday, money, percent, plural, sumMoney } from '../../lib/format.ts';
import { address } from '../../lib/url.ts';
import { CYCLE_STATES } from '../../lib/vocabulary.ts';
import { Badge, Goal } from '../../ui/codes.tsx';
import { Card } from '../../ui/layout.tsx';
import { Loaded } from '../../ui/states.tsx';
import { type Column, Table } from '../../ui/table.tsx';
import { NextStep } from '../cycle/calendar.tsx';
import { useYesterday } from './open-work.tsx';

interface Depot extends Pick<Schemas['Activity'], 'ric' | 'name'> {
  /** The earliest cutoff that is still to be posted, or a late one. */
  cycle: Schemas['Cycle'] | undefined;
  cases: Schemas['CaseTotals'] | undefined;
  watched: Schemas['WatchedActivity'] | undefined;
  latest: Schemas['RunAccuracy'] | undefined;
  gross: string;
}

const shortOfGoal = ({ latest }: Depot): number =>
  Math.max(0, (latest?.goalPercent ?? 0) - (latest?.location.percent ?? 100));

/** What puts a depot ahead of another, the weightiest first. */
const URGENCY: ((depot: Depot) => number)[] = [
  ({ cycle }) => Number(cycle?.late ?? false),
  ({ cases }) => Number(cases?.overdueValue ?? 0),
  ({ cycle }) => Number(cycle?.state === 'preview' || cycle?.state === 'ready-to-run'),
  ({ cases }) => Number(cases?.value ?? 0),
  shortOfGoal,
  ({ gross }) => Number(gross),
];

const byUrgency = (a: Depot, b: Depot): number => URGENCY.map((weigh) => weigh(b) - weigh(a)).find(Boolean) ?? 0;

function NextCutoff({ cycle }: { cycle: Schemas['Cycle'] }): ReactNode {
  const { today } = useMe();
  return (
    <div className="row">
      <span>
        <Badge of={CYCLE_STATES[cycle.state]} />
        <small>{cycle.late ? `DZH due ${fromToday(cycle.due, today)}` : date(cycle.cutoff)}</small>
      </span>
      <NextStep cycle={cycle} />
    </div>
  );
}

function columnsOf(from: string | undefined, yesterday: string): Column<Depot>[] {
  const amount = (to: string, value: string | undefined, detail: string): ReactNode => (
    <>
      <Link to={to}>{money(value ?? '0')}</Link>
      <small>{detail}</small>
    </>
  );
  const none = <span className="muted">None</span>;
  return [
    {
      header: 'Depot',
      cell: ({ ric, name }) => (
        <>
          <Link className="strong" to={address('/runs', { ric })}>
            {ric}
          </Link>
          <small className="minor">{name}</small>
        </>
      ),
    },
    {
      header: 'Past due',
      kind: 'number',
      order: ({ cases }) => Number(cases?.overdueValue ?? 0),
      cell: ({ ric, cases }) =>
        cases?.overdue
          ? amount(address('/research', { ric, dueBy: yesterday }), cases.overdueValue, plural(cases.overdue, 'case'))
          : none,
    },
    {
      header: 'To research',
      kind: 'number',
      order: ({ cases }) => Number(cases?.value ?? 0),
      cell: ({ ric, cases }) =>
        cases
          ? amount(
              address('/research', { ric }),
              cases.value,
              `${plural(cases.cases, 'case')}${cases.waiting ? `, ${count(cases.waiting)} waiting` : ''}`,
            )
          : none,
    },
    {
      header: 'To mend',
      kind: 'number',
      minor: true,
      order: ({ watched }) => Number(watched?.value ?? 0),
      cell: ({ ric, watched }) =>
        watched?.oldest ? (
          amount(address('/watch', { ric }), watched.value, plural(watched.open + watched.setAside, 'watch item'))
        ) : watched ? (
          none
        ) : (
          <span className="muted">Not watched</span>
        ),
    },
    {
      header: 'Gross adjustments',
      kind: 'number',
      minor: true,
      order: ({ gross }) => Number(gross),
      cell: ({ ric, gross }) =>
        Number(gross) > 0 ? <Link to={address('/lines', { ric, from })}>{money(gross)}</Link> : none,
    },
    {
      header: 'Latest accuracy',
      kind: 'number',
      minor: true,
      order: ({ latest }) => latest?.location.percent ?? -1,
      cell: ({ ric, latest }) =>
        latest ? (
          <>
            <Link to={address('/lines', { figure: 'location-errors', ric, from: latest.cutoff, to: latest.cutoff })}>
              {percent(latest.location.percent)}
            </Link>
            <small>
              <Goal percent={latest.location.percent} goal={latest.goalPercent} />
            </small>
          </>
        ) : (
          <span className="muted">No data</span>
        ),
    },
    { header: 'Next cutoff', cell: ({ cycle }) => cycle && <NextCutoff cycle={cycle} /> },
  ];
}

interface Props {
  runs: Schemas['RunAccuracy'][];
  ric: string | undefined;
  from: string | undefined;
}

/** The depots, ranked by what needs attention. */
export function Attention({ runs, ric: only, from }: Props): ReactNode {
  const yesterday = useYesterday();
  const activities = useActivities().data?.items.filter(({ ric }) => !only || ric === only) ?? [];
  const totals = useApi('get', '/v1/cases/totals', { params: { query: { ric: only, status: 'active' } } });
  const watched = useApi('get', '/v1/watch-items/totals');
  const calendar = useQuery({
    queryKey: ['calendar', { ric: only }],
    queryFn: () => everyPage((paging) => api.GET('/v1/calendar', { params: { query: { ric: only, ...paging } } })),
  });
  if (activities.length === 0) return null;
  return (
    <Card
      flush
      title="Depots, by what needs attention"
      about="Late files first; then dollars past due, a run that waits, dollars to research, and accuracy below the goal."
      actions={<Link to="/calendar">Calendar</Link>}
    >
      <Loaded query={totals.data ? calendar : { ...totals, data: undefined }}>
        {({ items: cycles }) => {
          const depots = activities.map(({ ric, name }): Depot => {
            const open = cycles.filter(
              (cycle) => cycle.ric === ric && cycle.state !== 'posted' && cycle.state !== 'skipped',
            );
            const own = runs.filter((run) => run.ric === ric);
            return {
              ...{ ric, name, cycle: open.find(({ late }) => late) ?? open[0] },
              cases: totals.data?.items.find((each) => each.ric === ric),
              watched: watched.data?.items.find((each) => each.ric === ric),
              latest: own.findLast(({ location }) => location.percent !== null),
              gross: sumMoney(own.map(({ adjustments }) => adjustments.gross)),
            };
          });
          return <Table label="Depots" rows={depots.sort(byUrgency)} columns={columnsOf(from, yesterday)} />;
        }}
      </Loaded>
    </Card>
  );
}
