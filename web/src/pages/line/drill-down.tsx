import { type ReactNode, useMemo } from 'react';
import { useParams } from 'react-router';
import { api, useApi } from '../../api/client.ts';
import { isWorking, POLL_MS } from '../../api/session.ts';
import { date, lineParams, linePath, money, nsn as showNsn, signed } from '../../lib/format.ts';
import { isHeld, outcomeOf } from '../../lib/held.ts';
import { useUrl } from '../../lib/url.ts';
import { CAUSES, CONTROLS, ERRORS, LINE_LISTS, RUN_STATUSES } from '../../lib/vocabulary.ts';
import { Badge, Condition, Nsn } from '../../ui/codes.tsx';
import { DownloadButton } from '../../ui/export.tsx';
import { Checkbox } from '../../ui/fields.tsx';
import { Card, Page } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { type Approval, OpenRequests } from '../approval/steps.tsx';
import { AtWork } from '../runs/at-work.tsx';
import { recordColumns } from '../runs/columns.tsx';
import { Arithmetic } from './arithmetic.tsx';
import { CasePanel } from './case.tsx';
import { Postings } from './correction.tsx';
import { Findings } from './findings.tsx';
import { Histories } from './histories.tsx';
import { QueueSteps } from './queue-steps.tsx';
import { RollForward } from './roll-forward.tsx';
import { Standing } from './standing.tsx';
import { Strip } from './strip.tsx';
import { type Entry, type Line, timelineOf } from './timeline.ts';

function Corrections({ line }: { line: Line }): ReactNode {
  return (
    <Card title="Corrections">
      <ol className="notes">
        {line.corrections.map(({ id, undoes, standing, cause, quantity, records, note, createdBy, ...entry }) => (
          <li key={id}>
            <div className="row">
              <strong className="grow">
                {undoes ? `${id}. Undoes correction ${undoes}` : `${id}. ${CAUSES[cause][0]}, ${signed(quantity)}`}
              </strong>
              {!undoes && !standing && <Badge of={['Undone']} />}
              <small>
                {createdBy} · {date(entry.date)}
              </small>
            </div>
            <Postings records={records} />
            {note && <p>{note}</p>}
          </li>
        ))}
      </ol>
    </Card>
  );
}

/** The requests about this line or its case. */
function Requests({ line }: { line: Line }): ReactNode {
  const isOwn = ({ runId, condition, subject }: Approval): boolean =>
    subject === `cases/${line.case?.id}` ||
    ([line.run.id, line.case?.runId].includes(runId) && condition === line.condition);
  return <OpenRequests ric={line.run.ric} nsn={line.nsn} isOwn={isOwn} />;
}

function Workings({ line }: { line: Line }): ReactNode {
  const url = useUrl();
  const timeline = useMemo(() => timelineOf(line), [line]);
  const everything = url.text('show') === 'all';
  const picked = url.text('record');
  const asked = url.text('finding');
  const chosen = asked
    ? line.findings.find(({ id }) => id === asked)
    : (line.findings.find(({ quantity, correctionId }) => quantity !== 0 && !correctionId) ?? line.findings[0]);
  const lit = new Set(chosen?.evidence.flatMap((evidence) => timeline.entryOf.get(evidence)?.id ?? []));
  const onPick = ({ id }: Entry): void =>
    url.set({ record: id === picked ? undefined : id, finding: timeline.citing.get(id)?.[0]?.id ?? asked });
  // A roll-forward that holds is only a reassurance, so it gives way to the histories.
  const isInDoubt = isHeld(line) || Boolean(line.rollForward?.owner?.break || line.rollForward?.depot?.break);
  const view = { line, timeline, everything, lit, onPick };

  return (
    <>
      <Standing line={line} />
      <Requests line={line} />
      <Arithmetic line={line} />
      <div className={everything ? 'workings long' : 'workings'}>
        <div className="stack">
          {isInDoubt && <RollForward line={line} />}
          <Card
            title="Histories"
            flush
            actions={
              <Checkbox
                label="Show every record"
                checked={everything}
                onChange={({ target }) => url.set({ show: target.checked ? 'all' : undefined })}
              />
            }
          >
            {timeline.rows.length === 0 ? (
              <Empty title="No transactions">Neither side's history holds any for this line.</Empty>
            ) : (
              <>
                <Strip {...view} />
                <Histories {...view} picked={picked} />
              </>
            )}
          </Card>
          {!isInDoubt && <RollForward line={line} />}
          {line.corrections.length > 0 && <Corrections line={line} />}
          {line.records.length > 0 && (
            <Card title="The run's records for this stock number" flush>
              <Table
                label="Records"
                rows={line.records}
                columns={recordColumns.filter(({ header }) => !/Stock|Record/.test(header))}
              />
            </Card>
          )}
        </div>
        <div className="stack">
          <Findings {...{ line, timeline, chosen }} />
          <CasePanel line={line} />
        </div>
      </div>
    </>
  );
}

export function DrillDown(): ReactNode {
  const { id = '', nsn = '', condition = '' } = useParams();
  const queue = useUrl().params.get('queue');
  // Releasing the line sends its run back to work, and only then is the run itself watched.
  const { data: rerun } = useApi(
    'get',
    '/v1/runs/{id}',
    { params: { path: { id: Number(id) } } },
    { enabled: ({ state }) => isWorking(state.data), refetchInterval: POLL_MS },
  );
  const query = useApi(
    'get',
    '/v1/runs/{id}/lines/{nsn}/{condition}',
    { params: { path: { id: Number(id), nsn, condition }, query: { refresh: true } } },
    { enabled: !isWorking(rerun) },
  );
  const line = query.data;
  const path = linePath(Number(id), { nsn, condition });
  const run = line ? `Run ${id} · ${line.run.ric} ${line.run.name} · ${date(line.run.cutoff)}` : `Run ${id}`;
  return (
    <Page
      title={line?.name || line?.item?.name || showNsn(nsn)}
      trail={[queue === null ? ['Runs', '/runs'] : ['Research', `/research?${queue}`], [run, `/runs/${id}`]]}
      actions={
        <>
          {line && (
            <DownloadButton
              fetch={() =>
                api.GET('/v1/runs/{id}/lines/{nsn}/{condition}/evidence', { params: lineParams(line), parseAs: 'blob' })
              }
            >
              Evidence
            </DownloadButton>
          )}
          {(queue !== null || line?.case) && <QueueSteps queue={queue ?? ''} path={path} caseId={line?.case?.id} />}
        </>
      }
      badges={
        line && (
          <>
            {line.run.status === 'voided' && <Badge of={RUN_STATUSES.voided} />}
            <Badge of={outcomeOf(line)} />
            {line.control && line.control !== 'none' && <Badge of={CONTROLS[line.control]} />}
            {[...line.errors.map((kind) => ERRORS[kind]), ...line.reports.map((list) => LINE_LISTS[list])].map(
              (meaning) => (
                <Badge key={meaning[0]} of={meaning} />
              ),
            )}
          </>
        )
      }
      about={
        line && (
          <>
            <Nsn nsn={line.nsn} /> · <Condition code={line.condition} named /> · Unit of issue {line.unitOfIssue}
            {line.item && ` · Acquisition cost ${money(line.item.acquisitionCost)}`}
            <span className="printed-source">
              {run} · {RUN_STATUSES[line.run.status as keyof typeof RUN_STATUSES][0]}
            </span>
          </>
        )
      }
    >
      {rerun && isWorking(rerun) ? (
        <AtWork run={rerun} />
      ) : (
        <Loaded query={query}>{(found) => <Workings key={path} line={found} />}</Loaded>
      )}
    </Page>
  );
}
