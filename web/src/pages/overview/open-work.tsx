import type { ReactNode } from 'react';
import { useApi } from '../../api/client.ts';
import { useMe } from '../../api/session.ts';
import { count, dayOf, isoOf, money, plural, sumMoney } from '../../lib/format.ts';
import { address } from '../../lib/url.ts';
import { Stat } from '../../ui/layout.tsx';
import { Loaded } from '../../ui/states.tsx';

const MOST = 1000;

const sizeOf = (page: { items: unknown[]; next: string | null }): string =>
  `${count(page.items.length)}${page.next ? '+' : ''}`;

export const useYesterday = (): string => isoOf(dayOf(useMe().today) - 1);

export function OpenWork({ ric }: { ric: string | undefined }): ReactNode {
  const yesterday = useYesterday();
  const { approvalValue } = useMe();
  const queries = {
    cases: useApi('get', '/v1/cases/totals', { params: { query: { ric, status: 'active' } } }),
    approvals: useApi('get', '/v1/approvals', { params: { query: { ric, status: 'waiting', limit: MOST } } }),
    rejects: useApi('get', '/v1/rejects', { params: { query: { ric, status: 'open', limit: MOST } } }),
    inventories: useApi('get', '/v1/inventories/totals', { params: { query: { ric } } }),
    outstanding: useApi('get', '/v1/outstanding', { params: { query: { ric, limit: MOST } } }),
  };
  const [cases, approvals, rejects, inventories, outstanding] = [
    queries.cases.data,
    queries.approvals.data,
    queries.rejects.data,
    queries.inventories.data,
    queries.outstanding.data,
  ];
  const all = {
    data: cases &&
      approvals &&
      rejects &&
      inventories &&
      outstanding && { cases, approvals, rejects, inventories, outstanding },
    error: Object.values(queries).find(({ error }) => error)?.error,
    refetch: () => Promise.all(Object.values(queries).map((query) => query.refetch())),
  };
  return (
    <section className="card stats" aria-label="Open work">
      <Loaded query={all}>
        {(work) => {
          const { items } = work.cases;
          const total = (name: 'cases' | 'held' | 'overdue' | 'overdueMandatory'): number =>
            items.reduce((sum, each) => sum + each[name], 0);
          const dollars = (name: 'value' | 'overdueValue'): string => money(sumMoney(items.map((each) => each[name])));
          const { open = 0, held = 0, counted = 0 } = work.inventories.counts;
          return (
            <>
              <Stat label="Cases to research" value={count(total('cases'))} to={address('/research', { ric })}>
                {dollars('value')} left{total('held') > 0 && `, and ${plural(total('held'), 'held line')}`}
              </Stat>
              <Stat
                label="Cases past due"
                value={count(total('overdue'))}
                to={address('/research', { ric, dueBy: yesterday })}
              >
                {total('overdue') === 0
                  ? 'Every case is in time'
                  : `${dollars('overdueValue')}; ${count(total('overdueMandatory'))} mandatory`}
              </Stat>
              {approvalValue !== null && (
                <Stat
                  label="Awaiting approval"
                  value={sizeOf(work.approvals)}
                  to={address('/research/approvals', { ric, status: 'waiting' })}
                >
                  {money(sumMoney(work.approvals.items.map(({ value }) => value)))} in all
                </Stat>
              )}
              <Stat label="Rejected records" value={sizeOf(work.rejects)} to={address('/intake/rejects', { ric })}>
                Each can hold a line
              </Stat>
              <Stat label="Outstanding records" value={sizeOf(work.outstanding)} to={address('/outstanding', { ric })}>
                Sent, and not applied
              </Stat>
              <Stat
                label="Inventories under way"
                value={count(open + held + counted)}
                to={address('/inventories', { ric, status: 'active' })}
              >
                {count(held)} held, {count(counted)} to post
              </Stat>
            </>
          );
        }}
      </Loaded>
    </section>
  );
}
