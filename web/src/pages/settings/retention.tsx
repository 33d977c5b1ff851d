import { keepPreviousData } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { api, type Schemas, useApi } from '../../api/client.ts';
import { bytes, date, plural } from '../../lib/format.ts';
import { useUrl } from '../../lib/url.ts';
import { BATCH_KINDS } from '../../lib/vocabulary.ts';
import { Badge } from '../../ui/codes.tsx';
import { ActionDialog } from '../../ui/dialog.tsx';
import { Button, Form, Input } from '../../ui/fields.tsx';
import { Card, Stat } from '../../ui/layout.tsx';
import { announce } from '../../ui/notices.tsx';
import { Loaded } from '../../ui/states.tsx';
import { PagedTable } from '../../ui/table.tsx';

type Rules = Schemas['Retention'];
type Totals = Schemas['RemovalTotals'];

const SORTS = {
  previews: { rule: 'previewDays', label: 'Dead previews', hint: 'Runs that can no longer be posted' },
  withdrawn: { rule: 'withdrawnDays', label: 'Withdrawn and failed files', hint: 'Their receipts and rejects stay' },
  originals: { rule: 'originalDays', label: 'Old originals', hint: 'Loaded files that no run reads' },
} as const satisfies Record<keyof Totals, { rule: keyof Rules; label: string; hint: string }>;
const RULES = Object.values(SORTS).map(({ rule }) => rule);

function inWords({ previews, withdrawn, originals }: Totals): string {
  const size = bytes(previews.bytes + withdrawn.bytes + originals.bytes);
  return `${plural(previews.count, 'preview')} and ${plural(withdrawn.count + originals.count, 'file')} (${size})`;
}

function Subject({ runId, batchId, ric, cutoff, kind, name }: Schemas['Removal']): ReactNode {
  return (
    <>
      {runId ? (
        <Link to={`/runs/${runId}`}>Run {runId}</Link>
      ) : (
        <Link to={`/intake/batches/${batchId}`}>Batch {batchId}</Link>
      )}
      <small className="written">
        {cutoff ? `${ric}, cutoff ${date(cutoff)}` : (name ?? (kind && BATCH_KINDS[kind][0]))}
      </small>
    </>
  );
}

/** Days are tried in the address before they are saved, since workers act on saved ones within the hour. */
function DryRun({ saved }: { saved: Rules }): ReactNode {
  const url = useUrl();
  const asked = (rule: keyof Rules): number | 'off' | undefined =>
    url.text(rule) === 'off' ? 'off' : url.integer(rule);
  const query = useApi(
    'get',
    '/v1/retention/dry-run',
    { params: { query: { ...Object.fromEntries(RULES.map((rule) => [rule, asked(rule)])), ...url.paging } } },
    { placeholderData: keepPreviousData, refetchOnWindowFocus: false },
  );
  const found = query.isPlaceholderData ? undefined : query.data;
  const isSaved = RULES.every((rule) => (asked(rule) ?? saved[rule] ?? 'off') === (saved[rule] ?? 'off'));
  const isOn = RULES.some((rule) => saved[rule] !== null);
  return (
    <>
      <Card title="Retention" actions={<Badge of={isOn ? ['On', undefined, 'good'] : ['Off']} />}>
        <p>
          Each sort is kept for so many days, and then removed for good. A blank keeps it for ever. Nothing that a
          posted or voided run needs is removed. Try the days first, and save them once you have seen what would go.
        </p>
        <Form
          aria-label="Retention"
          onSubmit={(values) =>
            url.set(Object.fromEntries(RULES.map((rule) => [rule, `${values.number(rule) ?? 'off'}`])))
          }
        >
          <div className="cells">
            {Object.values(SORTS).map(({ rule, label, hint }) => {
              const days = asked(rule) ?? saved[rule] ?? 'off';
              return (
                <Input
                  key={`${rule} ${days}`}
                  name={rule}
                  label={`${label}, days`}
                  hint={hint}
                  type="number"
                  min={0}
                  max={36_500}
                  defaultValue={days === 'off' ? '' : days}
                />
              );
            })}
          </div>
          <div className="actions">
            <Button type="submit">Try these days</Button>
          </div>
        </Form>
      </Card>
      {query.data && (
        <div className="card stats">
          {Object.entries(query.data.totals).map(([sort, total]) => (
            <Stat key={sort} label={SORTS[sort as keyof Totals].label} value={bytes(total.bytes)}>
              {plural(total.count, sort === 'previews' ? 'run' : 'file')} would go
            </Stat>
          ))}
        </div>
      )}
      <Card
        flush
        title="Dry run"
        about={
          isSaved ? 'What would go now, under the saved days.' : 'What would go now. These days are not saved yet.'
        }
        actions={
          found &&
          (isSaved ? (
            found.items.length > 0 && (
              <ActionDialog
                key="remove"
                title="Remove these now?"
                about={`This removes ${inWords(found.totals)}. Only a backup can bring them back.`}
                trigger={<Button>Remove now</Button>}
                verb="Remove"
                danger
                act={() => api.POST('/v1/retention/apply')}
                after={({ data }) => data && announce(`Removed ${inWords(data)}`)}
              />
            )
          ) : (
            <ActionDialog
              key="save"
              title="Save these days?"
              about={`Within the hour, workers remove ${inWords(found.totals)}, and from then on whatever falls due.`}
              trigger={<Button look="primary">Save these days</Button>}
              verb="Save"
              done="Retention saved"
              act={() => api.PUT('/v1/retention', { body: found.rules })}
            />
          ))
        }
      >
        <PagedTable<Schemas['Removal']>
          label="What would go"
          query={query}
          empty={['Nothing would go']}
          columns={[
            { header: 'What', kind: 'prose', cell: (removal) => <Subject {...removal} /> },
            { header: 'Rule', cell: ({ sort }) => SORTS[sort].label },
            { header: 'Size', kind: 'number', cell: (removal) => bytes(removal.bytes) },
          ]}
        />
      </Card>
    </>
  );
}

export function RetentionPage(): ReactNode {
  return <Loaded query={useApi('get', '/v1/retention')}>{(saved) => <DryRun saved={saved} />}</Loaded>;
}
