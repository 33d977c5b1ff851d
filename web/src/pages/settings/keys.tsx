import { Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { LONGEST_NAME } from '../../../../src/records/text.ts';
import { api, dataOf, type Schemas, useApi } from '../../api/client.ts';
import { useMe } from '../../api/session.ts';
import { moment } from '../../lib/format.ts';
import { useUrl } from '../../lib/url.ts';
import { ROLES } from '../../lib/vocabulary.ts';
import { Badge, Code } from '../../ui/codes.tsx';
import { ActionDialog } from '../../ui/dialog.tsx';
import { Button, Input, Select } from '../../ui/fields.tsx';
import { useActivityChoices } from '../../ui/filters.tsx';
import { Card } from '../../ui/layout.tsx';
import { Secret } from '../../ui/secret.tsx';
import { PagedTable } from '../../ui/table.tsx';
import { People } from './people.tsx';

export const isLive = ({ revokedAt, expiresAt }: Schemas['Key']): boolean =>
  !revokedAt && !(expiresAt && new Date(expiresAt) <= new Date());

function KeyFields(): ReactNode {
  const [role, setRole] = useState<Schemas['Role']>('viewer');
  const activities = useActivityChoices();
  return (
    <>
      <Input
        label="Name"
        name="name"
        required
        maxLength={LONGEST_NAME}
        hint="What it is for. The audit trail shows this if it names no person."
      />
      <Input
        label="Person (optional)"
        name="person"
        maxLength={LONGEST_NAME}
        hint="One person's keys and sign-ins count as one for approval. Spell it as their account does."
      />
      <Select
        label="Role"
        name="role"
        choices={ROLES}
        hint={ROLES[role][1]}
        value={role}
        onChange={({ target }) => setRole(target.value as Schemas['Role'])}
      />
      {role === 'depot' && <Select label="Activity" name="ric" choices={activities} blank="Choose…" required />}
      <div className="pair-of-fields">
        <Input label="Expires on (optional)" name="expiresAt" type="date" />
      </div>
    </>
  );
}

export function Keys(): ReactNode {
  const me = useMe();
  const [made, setMade] = useState<{ name: string; key: string }>();
  const query = useApi('get', '/v1/keys', { params: { query: useUrl().paging } });
  return (
    <>
      {made && <Secret title={`The key for ${made.name}`} value={made.key} onDone={() => setMade(undefined)} />}
      <Card
        flush
        title="API keys"
        about="A key signs in to the workbench, and to the API."
        actions={
          <ActionDialog
            title="Make a key"
            about="Give each person and each system its own."
            trigger={
              <Button look="primary">
                <Plus aria-hidden />
                Make a key
              </Button>
            }
            verb="Make key"
            act={(values) =>
              dataOf(
                api.POST('/v1/keys', {
                  body: {
                    name: values.text('name'),
                    role: values.text('role') as Schemas['Role'],
                    ric: values.text('ric'),
                    person: values.text('person'),
                    expiresAt: values.text('expiresAt'),
                  },
                }),
              )
            }
            after={setMade}
          >
            <KeyFields />
          </ActionDialog>
        }
      >
        <PagedTable
          label="Keys"
          query={query}
          empty={['No keys']}
          columns={[
            {
              header: 'Name',
              kind: 'prose',
              cell: ({ id, name, person }) => (
                <>
                  <strong>{name}</strong> {id === me.id && <span className="muted">(yours)</span>}
                  <small>{person === name ? "This person's own" : (person ?? 'No person')}</small>
                </>
              ),
            },
            {
              header: 'Role',
              cell: ({ role, ric }) => (
                <>
                  <Code of={ROLES[role]} /> {ric}
                </>
              ),
            },
            { header: 'Made', minor: true, cell: ({ createdAt }) => moment(createdAt) },
            {
              header: 'Status',
              cell: (key) =>
                key.revokedAt ? (
                  <Badge of={['Revoked', moment(key.revokedAt)]} />
                ) : (
                  <>
                    <Badge of={isLive(key) ? ['Active', undefined, 'good'] : ['Expired']} />
                    {key.expiresAt && <small>Until {moment(key.expiresAt)}</small>}
                  </>
                ),
            },
            {
              header: 'Action',
              kind: 'action',
              cell: ({ id, name, revokedAt }) =>
                !revokedAt && (
                  <ActionDialog
                    title={`Revoke the key of ${name}?`}
                    about={`It stops working at once, and cannot be brought back.${id === me.id ? ' You are signed in with it.' : ''}`}
                    trigger={<Button aria-label={`Revoke ${name}`}>Revoke</Button>}
                    verb="Revoke"
                    danger
                    done="Key revoked"
                    act={() => api.DELETE('/v1/keys/{id}', { params: { path: { id } } })}
                  />
                ),
            },
          ]}
        />
      </Card>
      <People />
    </>
  );
}
