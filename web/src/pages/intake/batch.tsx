import type { ReactNode } from 'react';
import { useParams } from 'react-router';
import { api, useApi } from '../../api/client.ts';
import { isWorking, POLL_MS, useAction, useMay } from '../../api/session.ts';
import { bytes, count, date, moment, plural, words } from '../../lib/format.ts';
import { BATCH_KINDS, BATCH_STATUSES, INPUTS } from '../../lib/vocabulary.ts';
import { Badge } from '../../ui/codes.tsx';
import { ActionDialog } from '../../ui/dialog.tsx';
import { DownloadButton } from '../../ui/export.tsx';
import { Button } from '../../ui/fields.tsx';
import { Card, Page, PendingPage, Stat } from '../../ui/layout.tsx';
import { Failure, Notice } from '../../ui/notices.tsx';
import { Progress } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { Warnings } from '../../ui/warnings.tsx';
import { ColumnsRead } from './columns-read.tsx';
import { nameOf } from './intake.tsx';
import { Rejects } from './rejects.tsx';

const X12_KINDS: readonly string[] = ['depot', 'owner-history', 'violations'];

export function BatchPage(): ReactNode {
  const id = Number(useParams().id);
  const may = useMay();
  const params = { path: { id } };
  const query = useApi(
    'get',
    '/v1/batches/{id}',
    { params },
    { refetchInterval: ({ state }) => isWorking(state.data) && POLL_MS },
  );
  const retry = useAction(() => api.POST('/v1/batches/{id}/retry', { params }));
  const trail: [string, string][] = [['Intake', '/intake']];
  const batch = query.data;
  if (!batch) return <PendingPage title={`Batch ${id || ''}`} trail={trail} query={query} />;
  const { removedAt } = batch;
  const isX12 = batch.form === 'x12';
  // A batch that failed has no form, so only the service can tell whether it was X12.
  const has997 =
    batch.status === 'failed'
      ? X12_KINDS.includes(batch.kind)
      : isX12 && batch.status === 'loaded' && batch.parentId === null;
  return (
    <Page
      title={nameOf(batch)}
      trail={trail}
      badges={<Badge of={BATCH_STATUSES[batch.status]} />}
      about={`Batch ${id} · ${BATCH_KINDS[batch.kind][0]}${batch.append ? ', added to what came before' : ''} · Sent ${moment(batch.createdAt)} by ${batch.createdBy}`}
      actions={
        <>
          {!removedAt && (
            <DownloadButton fetch={() => api.GET('/v1/batches/{id}/file', { params, parseAs: 'blob' })}>
              The file as sent
            </DownloadButton>
          )}
          {has997 && !removedAt && (
            <DownloadButton fetch={() => api.GET('/v1/batches/{id}/997', { params, parseAs: 'blob' })}>
              {isX12 ? '997 acknowledgement' : '997, if it is X12'}
            </DownloadButton>
          )}
          {batch.status === 'failed' && !removedAt && may('POST /v1/batches/{id}/retry') && (
            <Button busy={retry.isPending} onClick={() => retry.mutate()}>
              Load again
            </Button>
          )}
          {batch.status !== 'withdrawn' && may('DELETE /v1/batches/{id}') && (
            <ActionDialog
              title={`Withdraw batch ${id}?`}
              about="Runs will no longer read it. A batch that a posted run used cannot be withdrawn."
              trigger={<Button>Withdraw</Button>}
              verb="Withdraw"
              danger
              done={`Batch ${id} withdrawn`}
              act={() => api.DELETE('/v1/batches/{id}', { params })}
            />
          )}
        </>
      }
    >
      <Failure error={retry.error} />
      {batch.error && (
        <Notice tone="bad" title="The file was not loaded">
          {batch.error.message}
        </Notice>
      )}
      {removedAt && (
        <Notice tone="info" title="The file has been removed">
          Retention removed it on {moment(removedAt)}.{' '}
          {batch.status === 'loaded' ? 'Its records are still held.' : 'To load it, send it again.'}
        </Notice>
      )}
      <Warnings warnings={batch.warnings} />
      {isWorking(batch) ? (
        <Card>
          <Progress share={batch.progress} label="Loading" />
        </Card>
      ) : (
        <div className="card stats">
          <Stat label="Accepted" value={count(batch.accepted)}>
            {count(batch.alreadyHeld)} were already held
          </Stat>
          <Stat label="Rejected" value={count(batch.rejected)}>
            when it was loaded
            {Boolean(batch.skipped) &&
              `; ${isX12 ? count(batch.skipped ?? 0) : plural(batch.skipped ?? 0, 'other line')} skipped`}
          </Stat>
          <Stat label="As of" value={date(batch.asOf)}>
            {batch.expectedCount !== null &&
              `${count(batch.expectedCount)} ${batch.kind === 'depot' ? 'DZH' : 'records'} announced`}
          </Stat>
          <Stat label="Size" value={bytes(batch.bytes)}>
            {[isX12 ? 'X12' : batch.form, batch.encoding].filter(Boolean).join(', ')}
          </Stat>
        </div>
      )}
      {batch.rejected > 0 && !isWorking(batch) && <Rejects batch={batch} />}
      {batch.columns && (
        <Card
          title="Columns"
          about={batch.mapping && `Read with the mapping ${batch.mappingName ?? 'that came with it'}.`}
        >
          <ColumnsRead columns={batch.columns} />
        </Card>
      )}
      {batch.contents.length > 0 && (
        <Card flush title="Contents">
          <Table
            label="Contents"
            rows={batch.contents}
            columns={[
              { header: 'Records', cell: ({ stream }) => INPUTS[stream] ?? words(stream) },
              { header: 'Activity', cell: ({ ric }) => ric },
              {
                header: 'Dated',
                cell: ({ from, to }) => from && to && (from === to ? date(to) : `${date(from)} – ${date(to)}`),
              },
              { header: 'Count', kind: 'number', cell: (part) => count(part.count) },
            ]}
          />
        </Card>
      )}
    </Page>
  );
}
