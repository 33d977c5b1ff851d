import { Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link } from 'react-router';
import { api, dataOf, type Schemas, useApi } from '../../api/client.ts';
import { count, plural } from '../../lib/format.ts';
import { useUrl } from '../../lib/url.ts';
import { EVENT_TYPES } from '../../lib/vocabulary.ts';
import { Badge } from '../../ui/codes.tsx';
import { ActionDialog } from '../../ui/dialog.tsx';
import { Button, Checkbox, Input, type Values } from '../../ui/fields.tsx';
import { Card } from '../../ui/layout.tsx';
import { Secret } from '../../ui/secret.tsx';
import { PagedTable } from '../../ui/table.tsx';

type Webhook = Schemas['Webhook'];

function WebhookFields({ webhook, hosts }: { webhook?: Webhook; hosts: string[] }): ReactNode {
  return (
    <>
      <Input
        label="Address"
        name="url"
        type="url"
        required
        maxLength={2000}
        defaultValue={webhook?.url}
        hint={`Allowed hosts: ${hosts.join(', ') || 'none'}`}
      />
      <fieldset className="pair-of-fields">
        <legend>Tell it when</legend>
        {Object.entries(EVENT_TYPES).map(([type, [label]]) => (
          <Checkbox
            key={type}
            name="events"
            value={type}
            label={label}
            defaultChecked={webhook?.events.some((each) => each === type)}
          />
        ))}
      </fieldset>
    </>
  );
}

function fieldsIn(values: Values): Pick<Webhook, 'url' | 'events'> {
  const events = values.all('events') as Webhook['events'];
  if (events.length === 0) throw new Error('Choose at least one event.');
  return { url: values.text('url') ?? '', events };
}

function Actions({ webhook, hosts }: { webhook: Webhook; hosts: string[] }): ReactNode {
  const { id, paused } = webhook;
  const params = { path: { id } };
  return (
    <div className="row end">
      <ActionDialog
        title={`Edit webhook ${id}`}
        about="What is waiting goes to the new address too."
        trigger={<Button aria-label={`Edit webhook ${id}`}>Edit</Button>}
        verb="Save"
        done="Webhook saved"
        act={async (values) => {
          const { url, events } = fieldsIn(values);
          const body = { events, url: url === webhook.url ? undefined : url, paused: values.checked('paused') };
          return api.PATCH('/v1/webhooks/{id}', { params, body });
        }}
      >
        <WebhookFields webhook={webhook} hosts={hosts} />
        <Checkbox
          name="paused"
          label="Paused"
          hint="Its events are kept, and sent when it is resumed."
          defaultChecked={paused}
        />
      </ActionDialog>
      <ActionDialog
        title={`Delete webhook ${id}?`}
        about="Whatever has not been delivered goes with it."
        trigger={<Button aria-label={`Delete webhook ${id}`}>Delete</Button>}
        verb="Delete"
        danger
        done="Webhook deleted"
        act={() => api.DELETE('/v1/webhooks/{id}', { params })}
      />
    </div>
  );
}

export function Webhooks(): ReactNode {
  const [made, setMade] = useState<{ id: number; secret: string }>();
  const query = useApi('get', '/v1/webhooks', { params: { query: useUrl().paging } });
  const hosts = query.data?.hosts ?? [];
  return (
    <>
      {made && (
        <Secret title={`The secret of webhook ${made.id}`} value={made.secret} onDone={() => setMade(undefined)} />
      )}
      <Card
        flush
        title="Webhooks"
        about="qlr posts each event to these addresses, signed, until it is taken."
        actions={
          hosts.length > 0 && (
            <ActionDialog
              title="Add a webhook"
              about="You are then shown the secret that signs its deliveries."
              trigger={
                <Button look="primary">
                  <Plus aria-hidden />
                  Add webhook
                </Button>
              }
              verb="Add"
              act={async (values) => dataOf(api.POST('/v1/webhooks', { body: fieldsIn(values) }))}
              after={setMade}
            >
              <WebhookFields hosts={hosts} />
            </ActionDialog>
          )
        }
      >
        <PagedTable<Webhook>
          label="Registered webhooks"
          query={query}
          empty={[
            'No webhooks',
            hosts.length === 0 && 'None can be added until the service is started with QLR_WEBHOOK_HOSTS.',
          ]}
          columns={[
            {
              header: 'Address',
              kind: 'wrap',
              cell: ({ id, url, events }) => (
                <>
                  <Link className="written" to={`/settings/webhooks/${id}`}>
                    {url}
                  </Link>
                  <small title={events.join(', ')}>{plural(events.length, 'kind of event', 'kinds of event')}</small>
                </>
              ),
            },
            {
              header: 'Status',
              cell: ({ paused, waiting, failed }) => (
                <>
                  <Badge
                    of={
                      paused
                        ? ['Paused', undefined, 'warn']
                        : failed > 0
                          ? ['Failing', undefined, 'bad']
                          : ['Active', undefined, 'good']
                    }
                  />
                  {waiting + failed > 0 && (
                    <small>
                      {count(waiting)} waiting, {count(failed)} failed
                    </small>
                  )}
                </>
              ),
            },
            { header: 'Actions', kind: 'action', cell: (webhook) => <Actions webhook={webhook} hosts={hosts} /> },
          ]}
        />
      </Card>
    </>
  );
}
