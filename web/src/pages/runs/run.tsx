import { useQueryClient } from '@tanstack/react-query';
import { RotateCw } from 'lucide-react';
import type { ReactNode } from 'react';
import { Outlet, useNavigate, useOutletContext, useParams } from 'react-router';
import { api, type Schemas, useApi } from '../../api/client.ts';
import { isWorking, POLL_MS, useAction, useMay, useMe } from '../../api/session.ts';
import { count, date, money, plural, shortDate, signedMoney } from '../../lib/format.ts';
import { RUN_REPORTS, RUN_STATUSES } from '../../lib/vocabulary.ts';
import { Badge, Term } from '../../ui/codes.tsx';
import { ActionDialog } from '../../ui/dialog.tsx';
import { Button, Checkbox } from '../../ui/fields.tsx';
import { Card, Facts, Page, PendingPage, Tabs } from '../../ui/layout.tsx';
import { Failure, Notice } from '../../ui/notices.tsx';
import { Progress } from '../../ui/states.tsx';

type Run = Schemas['RunDetail'];
export type CompleteRun = Run & { summary: NonNullable<Run['summary']> };

export const useRun = (): CompleteRun => useOutletContext();

export function Warnings({ warnings, title }: { warnings: Schemas['Note'][]; title?: string }): ReactNode {
  if (warnings.length === 0) return null;
  return (
    <Notice tone="warn" title={title ?? plural(warnings.length, 'warning')}>
      <ul>
        {warnings.map(({ code, message }) => (
          <li key={code + message}>{message}</li>
        ))}
      </ul>
    </Notice>
  );
}

function Post({ run: { id, ric, cutoff, postingDate, warnings, summary, obstacle } }: { run: Run }): ReactNode {
  const value = summary?.f024e?.value.applied;
  return (
    <ActionDialog
      title={`Post run ${id}?`}
      about={`This is final. ${ric}'s records for the cutoff of ${date(cutoff)} go out, and only corrections can change them.`}
      trigger={
        <Button look="primary" disabled={obstacle !== null}>
          Post run
        </Button>
      }
      verb="Post"
      done={`Run ${id} posted`}
      act={(values) =>
        api.POST('/v1/runs/{id}/post', {
          params: { path: { id } },
          body: { acknowledge: values.checked('acknowledge') },
        })
      }
    >
      <Facts
        facts={{
          'Lines adjusted': count(summary?.outcomes.adjusted ?? 0),
          Gross: value && money(value.gross),
          Net: value && signedMoney(value.net),
          'Posting date': date(postingDate),
        }}
      />
      <Warnings warnings={warnings} />
      {warnings.length > 0 && <Checkbox name="acknowledge" label="I have read the warnings" required />}
    </ActionDialog>
  );
}

export function RunPage(): ReactNode {
  const id = Number(useParams().id);
  const may = useMay();
  const { owner } = useMe();
  const navigate = useNavigate();
  const client = useQueryClient();
  const params = { path: { id } };
  const query = useApi(
    'get',
    '/v1/runs/{id}',
    { params },
    { refetchInterval: ({ state }) => isWorking(state.data) && POLL_MS },
  );
  const retry = useAction(() => api.POST('/v1/runs/{id}/retry', { params }));
  const run = query.data;
  const trail: [string, string][] = [['Runs', '/runs']];
  if (!run) return <PendingPage title={`Run ${id || ''}`} trail={trail} query={query} />;

  const base = `/runs/${id}`;
  return (
    <Page
      title={`${run.ric} ${run.name ?? ''} · ${date(run.cutoff)}`}
      trail={trail}
      badges={<Badge of={RUN_STATUSES[run.status]} />}
      about={
        <>
          Run {id} for owner {owner}
          {run.periodStart && (
            <>
              {' '}
              · <Term name="Period" /> {shortDate(run.periodStart)} – {shortDate(run.cutoff)}
            </>
          )}
          {run.scope && (
            <>
              {' '}
              · <Term name={run.scope === 'full' ? 'Full scope' : 'Active scope'} />
            </>
          )}
          {run.accountable !== undefined && <> · {run.accountable ? <Term name="Accountable" /> : 'Not accountable'}</>}
        </>
      }
      actions={
        run.status !== 'posted' &&
        may('POST /v1/runs/{id}/post') && (
          <>
            <ActionDialog
              title={`Discard run ${id}?`}
              about="The preview is deleted. Its files stay, so you can start another."
              trigger={<Button>Discard</Button>}
              verb="Discard"
              danger
              done={`Run ${id} discarded`}
              act={() => api.DELETE('/v1/runs/{id}', { params })}
              after={() => {
                // The run is gone, so it must not be asked for again.
                client.removeQueries({ predicate: ({ queryKey }) => String(queryKey[1]).startsWith('/v1/runs/{id}') });
                void navigate('/runs', { replace: true });
              }}
            />
            {!isWorking(run) && (
              <Button busy={retry.isPending} onClick={() => retry.mutate()}>
                <RotateCw aria-hidden />
                Run again
              </Button>
            )}
            {run.status === 'ready' && <Post run={run} />}
          </>
        )
      }
    >
      <Failure error={retry.error} />
      {run.error && run.status !== 'posted' && (
        <Notice
          tone={run.status === 'failed' ? 'bad' : 'warn'}
          title={run.status === 'failed' ? 'The run failed' : 'It was not posted by itself'}
        >
          {run.error.message}
        </Notice>
      )}
      {run.obstacle && (
        <Notice tone="bad" title="It cannot be posted as it stands">
          {run.obstacle.message}
        </Notice>
      )}
      {isWorking(run) && (
        <Card>
          <div className="state" role="status">
            <strong>
              {run.status === 'queued' ? 'Waiting for a worker, and for any files still loading' : 'Reconciling'}
            </strong>
            <Progress share={run.progress} label="Progress of the run" />
          </div>
        </Card>
      )}
      {run.summary && (
        <>
          <Tabs
            label="The run's results"
            tabs={[
              ['Summary', base],
              ['Lines', `${base}/lines`],
              ...run.summary.reports.map((name): [string, string, string] => [
                name,
                `${base}/reports/${name}`,
                RUN_REPORTS[name][0],
              ]),
              ['Outbound records', `${base}/records`],
            ]}
          />
          {/* While it is sent back to be run again, its results cannot be asked for. */}
          {!retry.isPending && <Outlet key={id} context={run} />}
        </>
      )}
    </Page>
  );
}
