import type { ReactNode } from 'react';
import { api, useApi } from '../../api/client.ts';
import { useMay } from '../../api/session.ts';
import { moment } from '../../lib/format.ts';
import { useUrl } from '../../lib/url.ts';
import { BATCH_KINDS } from '../../lib/vocabulary.ts';
import { ActionDialog } from '../../ui/dialog.tsx';
import { Button } from '../../ui/fields.tsx';
import { Card } from '../../ui/layout.tsx';
import { PagedTable } from '../../ui/table.tsx';

export function Mappings(): ReactNode {
  const query = useApi('get', '/v1/mappings', { params: { query: useUrl().paging } });
  return (
    <Card flush>
      <PagedTable
        label="Mappings"
        query={query}
        empty={['No mappings yet', 'Drop a table above, and choose Map columns.']}
        columns={[
          { header: 'Name', cell: ({ name }) => <strong>{name}</strong> },
          { header: 'Kind', cell: ({ kind }) => (kind ? BATCH_KINDS[kind][0] : 'Any') },
          {
            header: 'Mapping',
            kind: 'wrap',
            minor: true,
            cell: ({ mapping }) => <code>{JSON.stringify(mapping)}</code>,
          },
          { header: 'Saved', minor: true, cell: ({ savedAt, savedBy }) => `${moment(savedAt)} by ${savedBy}` },
          useMay()('DELETE /v1/mappings/{name}') && {
            header: 'Delete',
            kind: 'action',
            cell: ({ name }) => (
              <ActionDialog
                title={`Delete the mapping ${name}?`}
                about="Batches that were read with it keep their own copy. A feed that names it will be refused."
                trigger={<Button>Delete</Button>}
                verb="Delete"
                danger
                done={`Mapping ${name} deleted`}
                act={() => api.DELETE('/v1/mappings/{name}', { params: { path: { name } } })}
              />
            ),
          },
        ]}
      />
    </Card>
  );
}
