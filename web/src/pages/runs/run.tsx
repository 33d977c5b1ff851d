import { useQueryClient } from '@tanstack/react-query';
import { RotateCw } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, Outlet, useNavigate, useOutletContext, useParams } from 'react-router';
import { api, type Schemas, useApi } from '../../api/client.ts';
import { isWorking, POLL_MS, useAction, useMay, useMe } from '../../api/session.ts';
import { count, date, money, prose, shortDate, signedMoney } from '../../lib/format.ts';
import { onScreen } from '../../lib/on-screen.ts';
import { RUN_REPORTS, RUN_STATUSES } from '../../lib/vocabulary.ts';
import { Badge, Term } from '../../ui/codes.tsx';
import { ActionDialog } from '../../ui/dialog.tsx';
import { Button, Checkbox } from '../../ui/fields.tsx';
import { Facts, Page, PendingPage, Tabs } from '../../ui/layout.tsx';
import { Failure, Notice } from '../../ui/notices.tsx';
import { Warnings } from '../../ui/warnings.tsx';
import { ApprovalNotice, isOpen } from '../approval/steps.tsx';
import { AtWork } from './at-work.tsx';
import { runAgain } from './run-again.ts';
import { Successor, Voided, VoidRun } from './voiding.tsx';

type Run = Schemas['RunDetail'];
export type CompleteRun = Run & { summary: NonNullable<Run['summary']> };

export const useRun = (): CompleteRun => useOutletContext();

/** A run's warnings, with their dates and dollars written as the page writes them. */
export const warningsOf = ({ warnings }: Run): Run['warnings'] =>
  warnings.map(({ code, message }) => ({ code, message: prose(message) }));

function Post({ run }: { run: Run }): ReactNode {
  const { id, ric, cutoff, postingDate, warnings, summary, obstacle, approval } = run;
  const { grounds = [], latest } = approval ?? {};
  const asks = grounds.length > 0 && latest?.status !== 'approved';
  // It is for another person to approve, or to post.
  const waits = grounds.length > 0 && latest && isOpen(latest) && latest.next !== 'carry-out';
  const value = summary?.f024e?.value.applied;
  return (
    <ActionDialog
      title={asks ? `Ask for approval to post run ${id}?` : `Post run ${id}?`}
      about={
        asks
          ? grounds.join(' ')
          : `${ric}'s records for the cutoff of ${date(cutoff)} go out. After that, only a correction or voiding the run can reverse them.`
      }
      trigger={
        <Button look="primary" disabled={obstacle !== null || Boolean(waits)}>
          {asks && !waits ? 'Ask for approval' : 'Post run'}
        </Button>
      }
      verb={asks ? 'Ask' : 'Post'}
      done={asks ? 'Sent to another person for approval' : `Run ${id} posted`}
      act={(values) =>
        api.POST(asks ? '/v1/runs/{id}/ask' : '/v1/runs/{id}/post', {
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
      <Warnings warnings={warningsOf(run)} />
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
  const retry = useAction(() => runAgain(id));
  const run = query.data;
  const trail: [string, string][] = [['Runs', '/runs']];
  if (!run) return <PendingPage title={`Run ${id || ''}`} trail={trail} query={query} />;

  const base = `/runs/${id}`;
  const request = run.approval?.latest;
  const isFinal = run.status === 'posted' || run.status === 'voided';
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
        run.status === 'posted' ? (
          <VoidRun run={run} />
        ) : run.status === 'voided' ? (
          <Successor run={run} />
        ) : (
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
                  client.removeQueries({
                    predicate: ({ queryKey }) => String(queryKey[1]).startsWith('/v1/runs/{id}'),
                  });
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
        )
      }
    >
      <Failure error={retry.error} />
      {run.voiding && <Voided voiding={run.voiding} />}
      {request && (isOpen(request) || request.status === 'declined') && (
        <ApprovalNotice approval={request} quiet={request.action === 'post'} />
      )}
      {run.error && !isFinal && run.error.code !== 'approval-required' && (
        <Notice
          tone={run.status === 'failed' ? 'bad' : 'warn'}
          title={run.status === 'failed' ? 'The run failed' : 'It was not posted by itself'}
        >
          {run.error.code === 'warnings-not-acknowledged'
            ? 'It has warnings, which someone must read first.'
            : onScreen(run.error.message)}
          {run.stoppedBy.map((batchId) => (
            <p key={batchId}>
              <Link to={`/intake/batches/${batchId}`}>See what was rejected in batch {batchId}</Link>
            </p>
          ))}
        </Notice>
      )}
      {run.obstacle && (
        <Notice tone="bad" title="It cannot be posted as it stands">
          {prose(run.obstacle.message)}
        </Notice>
      )}
      {isWorking(run) && <AtWork run={run} />}
      {run.summary && (
        <>
          <Tabs
            label="The run's results"
            tabs={[
              ['Summary', base],
              ['Lines', `${base}/lines`],
              Boolean(run.proof?.held || (!isFinal && run.proof?.released)) && [
                `Held (${count(run.proof?.held ?? 0)})`,
                `${base}/held`,
              ],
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
