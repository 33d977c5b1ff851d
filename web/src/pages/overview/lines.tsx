import { keepPreviousData } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { type Schemas, useApi } from '../../api/client.ts';
import { date, linePath, money } from '../../lib/format.ts';
import { useUrl } from '../../lib/url.ts';
import { CAUSES } from '../../lib/vocabulary.ts';
import { Condition, Nsn, Signed } from '../../ui/codes.tsx';
import { ActivityFilter, DateFilter, Filter, Filters } from '../../ui/filters.tsx';
import { Card, Page } from '../../ui/layout.tsx';
import { PagedTable } from '../../ui/table.tsx';
import { outcomeColumn, Why } from '../runs/columns.tsx';

const FIGURES = { differences: 'Line accuracy, causes', 'location-errors': 'Location accuracy' };

const ABOUT = {
  adjustments: 'Every gain and loss that was posted',
  differences: "Every difference on an accountable activity's line, posted or not",
  'location-errors': 'Every line with an error other than Type IV',
};

/** The lines that a figure of the overview or of a report counts, across runs. */
export function LinesBehind(): ReactNode {
  const url = useUrl();
  const figure = url.oneOf('figure', FIGURES) ?? 'adjustments';
  const filters = {
    figure,
    cause: url.oneOf('cause', CAUSES),
    ric: url.text('ric'),
    from: url.text('from'),
    to: url.text('to'),
  } as const;
  const query = useApi(
    'get',
    '/v1/accuracy/lines',
    { params: { query: { ...filters, ...url.paging } } },
    { placeholderData: keepPreviousData },
  );
  return (
    <Page title="Lines of posted runs" trail={[['Overview', '/']]} about={`${ABOUT[figure]}, the most valuable first.`}>
      <Card flush>
        <Filters>
          <Filter name="figure" label="Behind" blank="Adjustments" choices={FIGURES} />
          <Filter name="cause" label="Cause" choices={CAUSES} />
          <ActivityFilter />
          <DateFilter name="from" label="From cutoff" />
          <DateFilter name="to" label="To cutoff" />
        </Filters>
        <PagedTable<Schemas['PostedLine']>
          label="Lines"
          query={query}
          empty={['No line matches these filters']}
          columns={[
            {
              header: 'Stock number',
              cell: (line) => (
                <>
                  <Nsn nsn={line.nsn} to={linePath(line.runId, line)} />
                  <small>
                    <Condition code={line.condition} named />
                    {line.name && <span className="minor"> · {line.name}</span>}
                  </small>
                </>
              ),
            },
            {
              header: 'Value',
              kind: 'number',
              cell: ({ value, accountable }) =>
                Number(value) > 0 && (
                  <>
                    {money(value)}
                    <small>{accountable ? 'at cost' : 'at standard price'}</small>
                  </>
                ),
            },
            {
              header: 'Adjustment',
              kind: 'number',
              minor: true,
              cell: ({ adjustment }) => <Signed value={adjustment} />,
            },
            {
              header: 'Run',
              cell: ({ runId, ric, cutoff }) => (
                <>
                  <Link to={`/runs/${runId}`}>{ric}</Link>
                  <small>{date(cutoff)}</small>
                </>
              ),
            },
            { ...outcomeColumn, minor: true },
            { header: 'Errors and causes', kind: 'wrap', minor: true, cell: (line) => <Why line={line} /> },
          ]}
        />
      </Card>
    </Page>
  );
}
