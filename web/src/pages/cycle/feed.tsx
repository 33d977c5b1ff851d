import { keepPreviousData } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { api, type Schemas, useApi } from '../../api/client.ts';
import { useMay, useMe } from '../../api/session.ts';
import { inventoryPath, moment } from '../../lib/format.ts';
import { useUrl } from '../../lib/url.ts';
import { FEED_SOURCES } from '../../lib/vocabulary.ts';
import { Code } from '../../ui/codes.tsx';
import { RecordDownloads } from '../../ui/export.tsx';
import { Card, Page } from '../../ui/layout.tsx';
import { PagedTable } from '../../ui/table.tsx';
import { recordColumns } from '../runs/columns.tsx';

export function Feed(): ReactNode {
  const { ric } = useMe();
  const mayOpen = useMay()('GET /v1/inventories/{id}');
  const query = useApi(
    'get',
    '/v1/feed',
    { params: { query: { ...useUrl().paging, latestFirst: true } } },
    { placeholderData: keepPreviousData },
  );
  return (
    <Page
      title="Feed"
      about={`${ric ? `The records addressed to ${ric}` : 'Every posted record'}, the latest posting first. A download has them all, the earliest first.`}
      actions={
        <RecordDownloads fetch={(format) => api.GET('/v1/feed', { params: { query: { format } }, parseAs: 'blob' })} />
      }
    >
      <Card flush>
        <PagedTable<Schemas['FeedRecord']>
          label="Posted records"
          query={query}
          empty={['Nothing has been posted', 'Records show here when a run or an inventory is posted.']}
          columns={[
            {
              header: 'Posted',
              cell: (record) => (
                <>
                  {moment(record.postedAt)}
                  <small>
                    <Code of={FEED_SOURCES[record.source]} />, {record.ric}, to the {record.to}
                    {record.inventoryId && mayOpen && (
                      <>
                        {' · '}
                        <Link to={inventoryPath(record.inventoryId)}>Inventory {record.inventoryId}</Link>
                      </>
                    )}
                  </small>
                </>
              ),
            },
            ...recordColumns.filter(({ header }) => header !== 'Cond.' && header !== 'Quantity'),
          ]}
        />
      </Card>
    </Page>
  );
}
