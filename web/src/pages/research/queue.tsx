import { keepPreviousData } from '@tanstack/react-query';
import { type ReactNode, useEffect, useRef } from 'react';
import { Link, Outlet, useLocation } from 'react-router';
import { type Schemas, useApi } from '../../api/client.ts';
import { useMe } from '../../api/session.ts';
import { date, fromToday, money, nsn, shortDate } from '../../lib/format.ts';
import { useShortcuts } from '../../lib/shortcuts.ts';
import { useUrl } from '../../lib/url.ts';
import { CASE_STATUSES, CAUSES, CONTROLS } from '../../lib/vocabulary.ts';
import { Badge, Code, Condition, Signed, Term } from '../../ui/codes.tsx';
import { ActivityFilter, DateFilter, Filter, Filters, TypedFilter } from '../../ui/filters.tsx';
import { Card, Page, Tabs } from '../../ui/layout.tsx';
import { PagedTable } from '../../ui/table.tsx';
import { caseFilters, casePath, isActive, isOfHeldLine } from './cases.ts';

export function Research(): ReactNode {
  return (
    <Page title="Research" about="Why each adjustment happened, and what was done about it.">
      <Tabs
        label="Research"
        tabs={[
          ['Queue', '/research'],
          ['Corrections', '/research/corrections'],
        ]}
      />
      <Outlet />
    </Page>
  );
}

function Due({ found }: { found: Schemas['Case'] }): ReactNode {
  const { today } = useMe();
  const late = isActive(found) && found.due < today;
  return (
    <>
      {date(found.due)}
      {isActive(found) && (
        <small className={late ? 'late' : undefined}>
          {late ? fromToday(found.due, today).replace('ago', 'late') : fromToday(found.due, today)}
        </small>
      )}
    </>
  );
}

export function Queue(): ReactNode {
  const url = useUrl();
  const list = useRef<HTMLDivElement>(null);
  const queue = String(new URLSearchParams([...url.params].filter(([name]) => name !== 'cursor')));
  const query = useApi(
    'get',
    '/v1/cases',
    { params: { query: { ...caseFilters(queue), ...url.paging } } },
    { placeholderData: keepPreviousData },
  );

  function move(by: number): void {
    const links = [...(list.current?.querySelectorAll<HTMLElement>('[data-case]') ?? [])];
    const at = links.findIndex((link) => link.closest('tr')?.contains(document.activeElement));
    links[at < 0 ? 0 : at + by]?.focus();
  }
  useShortcuts({ j: () => move(1), k: () => move(-1) });

  const cameFrom: number | undefined = useLocation().state?.caseId;
  useEffect(() => {
    if (query.isSuccess && cameFrom) list.current?.querySelector<HTMLElement>(`[data-case="${cameFrom}"]`)?.focus();
  }, [query.isSuccess, cameFrom]);

  return (
    <Card
      flush
      title="Cases"
      about="Soonest due first, then the most closely controlled, then the most valuable."
      actions={
        <span className="muted hint">
          <kbd>j</kbd> <kbd>k</kbd> move · <kbd>Enter</kbd> opens
        </span>
      }
    >
      <Filters>
        <Filter name="status" label="Status" blank="Still to do" choices={{ ...CASE_STATUSES, all: 'All' }} />
        <ActivityFilter />
        <Filter name="cause" label="Cause" choices={CAUSES} />
        <Filter name="control" label="Control" choices={CONTROLS} />
        <Filter name="mandatory" label="Research" choices={{ true: 'Mandatory', false: 'Not mandatory' }} />
        <Filter name="assigned" label="Assigned" blank="Either" choices={{ no: 'To nobody' }} />
        <TypedFilter name="assignee" label="Assignee" placeholder="Exact name" />
        <DateFilter name="dueBy" label="Due by" />
      </Filters>
      <div ref={list}>
        <PagedTable
          label="Cases"
          query={query}
          empty={
            queue
              ? ['No case matches these filters']
              : [
                  'The queue is empty',
                  'Posting a run opens a case for each line on F-024D and F-024G, and each held line that must be researched.',
                ]
          }
          columns={[
            {
              header: 'Item',
              cell: (found) => (
                <>
                  <Link className="strong" data-case={found.id} to={casePath(found, queue)}>
                    {found.name || 'Not in the catalog'}
                  </Link>
                  <small>
                    {nsn(found.nsn)} · <Condition code={found.condition} named />
                  </small>
                </>
              ),
            },
            {
              header: 'Activity',
              minor: true,
              cell: ({ ric, cutoff }) => (
                <>
                  {ric}
                  <small>Cutoff {shortDate(cutoff)}</small>
                </>
              ),
            },
            {
              header: 'Cause',
              minor: true,
              cell: (found) =>
                found.cause ? (
                  <Code of={CAUSES[found.cause]} />
                ) : (
                  isOfHeldLine(found) && <Term name="Held">Does not roll forward</Term>
                ),
            },
            {
              header: 'Control',
              minor: true,
              cell: ({ control }) => control !== 'none' && <Badge of={CONTROLS[control]} />,
            },
            {
              header: 'Units left',
              minor: true,
              kind: 'number',
              cell: ({ remaining }) => <Signed value={remaining} />,
            },
            {
              header: 'Value left',
              kind: 'number',
              cell: (found) => (
                <>
                  {money(found.remainingValue)}
                  {found.mandatory && <small>Mandatory</small>}
                  {isOfHeldLine(found) && <small>Held, not adjusted</small>}
                </>
              ),
            },
            { header: 'Due', cell: (found) => <Due found={found} /> },
            {
              header: 'Status',
              cell: ({ status, assignee }) => (
                <>
                  <Badge of={CASE_STATUSES[status]} />
                  {assignee && <small>{assignee}</small>}
                </>
              ),
            },
          ]}
        />
      </div>
    </Card>
  );
}
