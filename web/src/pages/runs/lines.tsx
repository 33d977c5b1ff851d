import { keepPreviousData } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api, type Schemas, useApi } from '../../api/client.ts';
import { REASONS } from '../../lib/doubts.ts';
import { useUrl } from '../../lib/url.ts';
import { ERRORS, OUTCOMES, RUN_REPORTS } from '../../lib/vocabulary.ts';
import { Export } from '../../ui/export.tsx';
import { Filter, Filters, NsnFilter } from '../../ui/filters.tsx';
import { Card } from '../../ui/layout.tsx';
import { PagedTable } from '../../ui/table.tsx';
import { lineColumns } from './columns.tsx';
import { useRun } from './run.tsx';

export const LINE_SORTS = { nsn: 1, '-nsn': 1, value: 1, '-value': 1 };

const RELEASED = { true: 'Only released lines' };

/** All of a run's lines, or those of one report. The service filters, sorts and pages them. */
export function RunLines({ report }: { report?: Schemas['LineList'] }): ReactNode {
  const { id, accountable } = useRun();
  const url = useUrl();
  const [outcome, error, search] = [url.oneOf('outcome', OUTCOMES), url.oneOf('error', ERRORS), url.text('search')];
  const reason = report ? undefined : url.oneOf('reason', REASONS);
  const released = !report && url.oneOf('released', RELEASED) ? true : undefined;
  // Only the exceptions are indexed by value.
  const byValue = Boolean(report ?? error ?? reason ?? released) || (outcome !== undefined && outcome !== 'balanced');
  const asked = url.oneOf('sort', LINE_SORTS) ?? 'nsn';
  const filters = {
    outcome,
    error,
    reason,
    released,
    search,
    sort: byValue || asked.endsWith('nsn') ? asked : 'nsn',
  } as const;
  const query = useApi(
    'get',
    '/v1/runs/{id}/lines',
    { params: { path: { id }, query: { ...filters, report, ...url.paging } } },
    { placeholderData: keepPreviousData },
  );
  return (
    <Card
      flush
      title={report ? `${report} · ${RUN_REPORTS[report][0]}` : 'Lines'}
      about={
        report
          ? RUN_REPORTS[report][1]
          : 'One for each stock number and condition. Choose an outcome or an error to sort by value.'
      }
      actions={
        report && (
          <Export
            fetch={(format) =>
              api.GET('/v1/runs/{id}/reports/{name}', {
                params: { path: { id, name: report }, query: { ...filters, format } },
                parseAs: 'blob',
              })
            }
          />
        )
      }
    >
      <Filters>
        <NsnFilter />
        <Filter name="outcome" label="Outcome" choices={OUTCOMES} />
        <Filter name="error" label="Error" choices={ERRORS} />
        {!report && <Filter name="reason" label="Why not compared" choices={REASONS} />}
        {!report && <Filter name="released" label="Released" choices={RELEASED} />}
      </Filters>
      <PagedTable
        label="Lines"
        query={query}
        sortedBy={filters.sort}
        columns={lineColumns(id, accountable, { nsn: true, value: byValue })}
        empty={[(outcome ?? error ?? reason ?? released ?? search) ? 'No line matches these filters' : 'No lines here']}
      />
    </Card>
  );
}
