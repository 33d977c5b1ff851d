import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { api, everyPage, useApi } from '../../api/client.ts';
import { useMe } from '../../api/session.ts';
import { count, date, dayOf, fromToday, isoOf, money, plural, sumMoney } from '../../lib/format.ts';
import { CYCLE_STATES } from '../../lib/vocabulary.ts';
import { Badge } from '../../ui/codes.tsx';
import { Card } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { NextStep } from '../cycle/calendar.tsx';
import { isOfHeldLine } from '../research/cases.ts';

const SHOWN = 4;
const MOST = 1000;

export function DueAndLate({ ric }: { ric: string | undefined }): ReactNode {
  const { today } = useMe();
  const query = useQuery({
    queryKey: ['calendar', { ric }],
    queryFn: () => everyPage((paging) => api.GET('/v1/calendar', { params: { query: { ric, ...paging } } })),
  });
  return (
    <Card flush title="Due and late" actions={<Link to="/calendar">Calendar</Link>}>
      <Loaded query={query}>
        {({ items }) => {
          const open = items
            .filter(({ state }) => state !== 'posted' && state !== 'skipped')
            .sort((a, b) => Number(b.late) - Number(a.late));
          const pressing = open.filter(({ state }) => state !== 'upcoming').length;
          if (open.length === 0) return <Empty title="Nothing is due" />;
          return (
            <ul className="list">
              {open.slice(0, SHOWN).map((cycle) => (
                <li key={cycle.ric + cycle.cutoff}>
                  <span className="grow">
                    <strong>{cycle.ric}</strong> {cycle.name}
                    <small>
                      Cutoff {date(cycle.cutoff)},{' '}
                      {cycle.late ? `DZH due ${fromToday(cycle.due, today)}` : fromToday(cycle.cutoff, today)}
                    </small>
                  </span>
                  <Badge of={CYCLE_STATES[cycle.state]} />
                  <NextStep cycle={cycle} />
                </li>
              ))}
              {pressing > SHOWN && (
                <li>
                  <Link to="/calendar">{count(pressing - SHOWN)} more need attention</Link>
                </li>
              )}
            </ul>
          );
        }}
      </Loaded>
    </Card>
  );
}

function Tally({
  to,
  label,
  page,
  children,
}: {
  to: string;
  label: string;
  page: { items: unknown[]; next: string | null };
  children: ReactNode;
}): ReactNode {
  return (
    <li>
      <span className="grow">
        <Link to={to}>{label}</Link>
        <small>{children}</small>
      </span>
      <span className="figure">
        {count(page.items.length)}
        {page.next && '+'}
      </span>
    </li>
  );
}

export function OpenWork({ ric }: { ric: string | undefined }): ReactNode {
  const yesterday = isoOf(dayOf(useMe().today) - 1);
  const cases = useApi('get', '/v1/cases', { params: { query: { ric, status: 'active', limit: MOST } } });
  const rejects = useApi('get', '/v1/rejects', { params: { query: { ric, status: 'open', limit: MOST } } });
  const requests = useApi('get', '/v1/follow-ups', { params: { query: { ric, status: 'open', limit: MOST } } });
  const outstanding = useApi('get', '/v1/outstanding', { params: { query: { ric, limit: MOST } } });
  const all = {
    data: cases.data &&
      rejects.data &&
      requests.data &&
      outstanding.data && {
        cases: cases.data,
        rejects: rejects.data,
        requests: requests.data,
        outstanding: outstanding.data,
      },
    error: cases.error ?? rejects.error ?? requests.error ?? outstanding.error,
    refetch: () => Promise.all([cases, rejects, requests, outstanding].map((query) => query.refetch())),
  };
  const link = (path: string, more = {}): string => `${path}?${new URLSearchParams({ ...more, ...(ric && { ric }) })}`;
  return (
    <Card flush title="Open work">
      <Loaded query={all}>
        {({ cases: { items, next }, rejects, requests, outstanding }) => {
          // The queue comes soonest due first, so the late cases are all here unless they fill the page.
          const late = items.filter(({ due }) => due <= yesterday);
          const adjusted = items.filter((found) => !isOfHeldLine(found));
          return (
            <ul className="list">
              <Tally to={link('/research')} label="Cases to research" page={{ items, next }}>
                {next && 'Over '}
                {money(sumMoney(adjusted.map(({ remainingValue }) => remainingValue)))} of adjustments left
                {adjusted.length < items.length && `, and ${plural(items.length - adjusted.length, 'held line')}`}
              </Tally>
              <Tally
                to={link('/research', { dueBy: yesterday })}
                label="Cases past due"
                page={{ items: late, next: late.length === MOST ? next : null }}
              >
                {late.length === 0
                  ? 'Every case is in time'
                  : `${plural(late.filter(({ mandatory }) => mandatory).length, 'is', 'are')} mandatory`}
              </Tally>
              <Tally to={link('/intake/rejects')} label="Rejected records" page={rejects}>
                Each can keep a line from being compared
              </Tally>
              <Tally to={link('/outstanding')} label="Outstanding records" page={outstanding}>
                Sent to the owner, and not applied
              </Tally>
              <Tally
                to={link('/inventories', { status: 'open' })}
                label="Inventory requests and freezes"
                page={requests}
              >
                Waiting for a count
              </Tally>
            </ul>
          );
        }}
      </Loaded>
    </Card>
  );
}
