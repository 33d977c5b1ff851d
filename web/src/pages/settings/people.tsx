import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api, everyPage } from '../../api/client.ts';
import { ROLES } from '../../lib/vocabulary.ts';
import { ActionDialog } from '../../ui/dialog.tsx';
import { Button } from '../../ui/fields.tsx';
import { Card } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';

export function People(): ReactNode {
  const query = useQuery({
    queryKey: ['people'],
    queryFn: () => everyPage((paging) => api.GET('/v1/people', { params: { query: paging } })),
  });
  return (
    <Card
      flush
      title="People"
      about="Those whom a live key names, or who have signed in lately. Cases are assigned to them."
    >
      <Loaded query={query}>
        {({ items }) =>
          items.length === 0 ? (
            <Empty title="Nobody yet">Name a person when you make a key.</Empty>
          ) : (
            <Table
              label="People"
              rows={items}
              columns={[
                {
                  header: 'Person',
                  cell: ({ name, roles }) => (
                    <>
                      <strong>{name}</strong>
                      <small>{roles.map((role) => ROLES[role][0]).join(', ')}</small>
                    </>
                  ),
                },
                {
                  header: 'Action',
                  kind: 'action',
                  cell: ({ id, name }) => (
                    <ActionDialog
                      title={`Sign ${name} out?`}
                      about="Their sessions end at once. Their keys still work, and they can sign in again while their account has a role."
                      trigger={<Button aria-label={`End the sessions of ${name}`}>End sessions</Button>}
                      verb="End sessions"
                      done="Sessions ended"
                      act={() => api.DELETE('/v1/people/{id}/sessions', { params: { path: { id } } })}
                    />
                  ),
                },
              ]}
            />
          )
        }
      </Loaded>
    </Card>
  );
}
