import { keepPreviousData } from '@tanstack/react-query';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { Outlet, useLocation } from 'react-router';
import { api, type Schemas, useApi } from '../../api/client.ts';
import { useMay, usePeople } from '../../api/session.ts';
import { useShortcuts } from '../../lib/shortcuts.ts';
import { useUrl } from '../../lib/url.ts';
import { CASE_STATUSES, CAUSES, CONTROLS } from '../../lib/vocabulary.ts';
import { Export } from '../../ui/export.tsx';
import { Select } from '../../ui/fields.tsx';
import { ActivityFilter, DateFilter, Filter, Filters, TypedFilter } from '../../ui/filters.tsx';
import { Card, Page, Tabs } from '../../ui/layout.tsx';
import { useSelection } from '../../ui/selection.tsx';
import { PagedTable } from '../../ui/table.tsx';
import { BulkBar } from './bulk.tsx';
import { caseFilters } from './cases.ts';
import { caseColumns } from './columns.tsx';

export function Research(): ReactNode {
  return (
    <Page title="Research" about="Why each adjustment happened, and what was done about it.">
      <Tabs
        label="Research"
        tabs={[
          ['Queue', '/research'],
          ['My cases', '/research/mine'],
          ['Questions to depots', '/research/questions'],
          ['Corrections', '/research/corrections'],
          ['Approvals', '/research/approvals'],
        ]}
      />
      <Outlet />
    </Page>
  );
}

const dollarsIn = (text: string): string => /^\d{1,13}(\.\d\d?)?$/.exec(text.replace(/[$,\s]/g, ''))?.[0] ?? '';

export function Queue({ mine = false }: { mine?: boolean }): ReactNode {
  const url = useUrl();
  const list = useRef<HTMLDivElement>(null);
  const given = [...url.params].filter(([name]) => name !== 'cursor');
  const queue = String(new URLSearchParams([...given, ...(mine ? [['assigned', 'me']] : [])]));
  const filters = caseFilters(queue);
  const query = useApi(
    'get',
    '/v1/cases',
    { params: { query: { ...filters, ...url.paging } } },
    { placeholderData: keepPreviousData },
  );
  const people = usePeople();
  const assignee = url.text('assignee');
  const mayChange = useMay()('POST /v1/cases/bulk');
  const chosen = useSelection(({ id }: Schemas['Case']) => `case ${id}`);
  // A choice that other filters have hidden must not be acted on unseen.
  const [chosenUnder, setChosenUnder] = useState(queue);
  if (chosenUnder !== queue) {
    setChosenUnder(queue);
    chosen.set([]);
  }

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
      title={mine ? 'My cases' : 'Cases'}
      about={
        filters.sort?.endsWith('value')
          ? 'By the value that is left, at acquisition cost.'
          : 'Soonest due first, then the most closely controlled, then the most valuable.'
      }
      actions={
        <>
          <span className="muted hint">
            <kbd>j</kbd> <kbd>k</kbd> move · <kbd>Enter</kbd> opens
          </span>
          <Export
            fetch={(format) => api.GET('/v1/cases', { params: { query: { ...filters, format } }, parseAs: 'blob' })}
          />
        </>
      }
    >
      <Filters>
        <Filter
          name="status"
          label="Status"
          blank="Still to do"
          choices={{ ...CASE_STATUSES, waiting: 'Waits on depot', all: 'All' }}
        />
        <ActivityFilter />
        <Filter name="cause" label="Cause" choices={CAUSES} />
        <Filter name="control" label="Control" choices={CONTROLS} />
        <Filter name="mandatory" label="Research" choices={{ true: 'Mandatory', false: 'Not mandatory' }} />
        {!mine && (
          <Select
            label="Assignee"
            blank="Anyone"
            choices={{
              'assigned=me': 'Me',
              'assigned=no': 'Nobody',
              ...Object.fromEntries(
                [...Object.keys(people), assignee ?? []].flat().map((name) => [`assignee=${name}`, name]),
              ),
            }}
            value={assignee ? `assignee=${assignee}` : url.text('assigned') ? `assigned=${url.text('assigned')}` : ''}
            onChange={({ target: { value } }) =>
              url.set({ assigned: /^assigned=(.*)/.exec(value)?.[1], assignee: /^assignee=(.*)/s.exec(value)?.[1] })
            }
          />
        )}
        <TypedFilter name="leastValue" label="Value from, $" clean={dollarsIn} />
        <TypedFilter name="mostValue" label="Value up to, $" clean={dollarsIn} />
        <DateFilter name="dueBy" label="Due by" />
      </Filters>
      {mayChange && <BulkBar filters={filters} chosen={chosen} />}
      <div ref={list}>
        <PagedTable
          label="Cases"
          query={query}
          empty={
            queue
              ? [given.length > 0 ? 'No case matches these filters' : 'No case is assigned to you']
              : [
                  'The queue is empty',
                  'Posting a run opens a case for each line on F-024D and F-024G, and each held line that must be researched.',
                ]
          }
          sortedBy={filters.sort ?? 'due'}
          columns={[mayChange && chosen.column(query.data?.items ?? [], 'case'), ...caseColumns(queue, true)]}
        />
      </div>
    </Card>
  );
}
