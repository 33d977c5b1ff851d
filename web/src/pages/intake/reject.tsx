import { type ReactNode, useEffect, useRef, useState } from 'react';
import { Link } from 'react-router';
import { api, type Schemas } from '../../api/client.ts';
import { useAction, useMay } from '../../api/session.ts';
import { count, moment, words } from '../../lib/format.ts';
import { BATCH_KINDS, REJECT_STATUSES } from '../../lib/vocabulary.ts';
import { isInterchange, spanOf } from '../../lib/x12.ts';
import { Badge } from '../../ui/codes.tsx';
import { ActionDialog } from '../../ui/dialog.tsx';
import { Button, Form, Input, TextArea, type Values } from '../../ui/fields.tsx';
import { Interchange } from '../../ui/interchange.tsx';
import { Failure } from '../../ui/notices.tsx';
import { Ruler } from '../../ui/ruler.tsx';

type Reject = Schemas['Reject'];
type Cells = [column: string, text: string][];

const MOST_ROWS = 30;

/** A table's row comes as a JSON object; anything else is a line of text. */
function cellsOf({ record }: Reject): Cells | undefined {
  if (!record.startsWith('{')) return undefined;
  try {
    const cells = Object.entries(JSON.parse(record));
    return cells.every(([, value]) => typeof value === 'string') ? (cells as Cells) : undefined;
  } catch {
    return undefined;
  }
}

const isBad = (reject: Reject, column: string): boolean => column === reject.column || column === reject.field;

function RowOfTable({ reject, cells, mending }: { reject: Reject; cells: Cells; mending: boolean }): ReactNode {
  if (mending) {
    return (
      <div className="cells">
        {cells.map(([column, text], index) => (
          <Input
            key={column}
            label={column}
            name={`cell-${index}`}
            defaultValue={text}
            aria-invalid={isBad(reject, column)}
            autoFocus={isBad(reject, column)}
          />
        ))}
      </div>
    );
  }
  return (
    <dl className="facts ruler">
      {cells.map(([column, text]) => (
        <div key={column}>
          <dt>{column}</dt>
          <dd className="mono">{isBad(reject, column) ? <mark>{text || 'blank'}</mark> : text}</dd>
        </div>
      ))}
    </dl>
  );
}

/** Opens with the bad positions selected, so that typing replaces just those. */
function RecordInput({ reject: { record, positions } }: { reject: Reject }): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  const [length, setLength] = useState(record.length);
  useEffect(() => {
    const [from = 1, to = from] = positions?.match(/\d+/g)?.map(Number) ?? [];
    input.current?.focus();
    input.current?.setSelectionRange(from - 1, positions ? to : 0);
  }, [positions]);
  const shift = length - record.length;
  return (
    <>
      <input
        ref={input}
        name="record"
        aria-label="Mended record"
        defaultValue={record}
        style={{ width: `${Math.max(length, 80) + 3}ch` }}
        spellCheck={false}
        autoComplete="off"
        required
        onChange={({ target }) => setLength(target.value.length)}
      />
      <small role="status" className={shift ? 'late' : undefined}>
        {shift
          ? `${Math.abs(shift)} ${shift > 0 ? 'longer' : 'shorter'} than it was: the fields after your change have moved.`
          : 'The same length as it was.'}
      </small>
    </>
  );
}

/** Opens with the bad element selected, so that typing replaces just that. */
function InterchangeInput({ reject: { record, column, value, code } }: { reject: Reject }): ReactNode {
  const area = useRef<HTMLTextAreaElement>(null);
  useEffect(() => {
    const [from, to] = spanOf(record, column, value) ?? [0, 0];
    area.current?.focus();
    area.current?.setSelectionRange(from, to);
  }, [record, column, value]);
  return (
    <TextArea
      ref={area}
      label="Mended interchange"
      name="record"
      className="mono"
      rows={Math.min(record.split('\n').length + 1, MOST_ROWS)}
      wrap="off"
      spellCheck={false}
      required
      defaultValue={record}
      hint={
        code === 'override-needed'
          ? "Save the override in the activity's X12 settings, and then re-enter this as it stands."
          : 'Each segment ends with ~. You may add or remove segments without correcting the count in SE01.'
      }
    />
  );
}

export function RejectItem({ reject, workable }: { reject: Reject; workable: boolean }): ReactNode {
  const may = useMay();
  const [asked, setMending] = useState(false);
  const { id, batchId, status, positions, field } = reject;
  const mending = asked && status !== 're-entered';
  const params = { path: { id } };
  const cells = cellsOf(reject);
  const isX12 = isInterchange(reject.record);
  // It stands for segments that never came, so there is nothing to mend.
  const isLost = reject.code === 'set-incomplete';
  const reenter = useAction((values: Values) => {
    // Untrimmed, because blanks hold a record's fields in their positions.
    const record = cells
      ? JSON.stringify(Object.fromEntries(cells.map(([column], index) => [column, values.all(`cell-${index}`)[0]])))
      : values.all('record')[0];
    return api.POST('/v1/rejects/{id}/reenter', { params, body: { record } });
  }, 'Record re-entered');
  const place = [
    field && words(field),
    positions && `position${positions.includes('-') ? 's' : ''} ${positions}`,
    isX12 && reject.column && `element ${reject.column}`,
  ]
    .filter(Boolean)
    .join(', ');

  return (
    <li>
      <div className="row">
        <span className="grow">
          <strong>{place || words(reject.code)}</strong>
          <small>
            {isX12 ? 'Segment' : 'Line'} {count(reject.line)} of{' '}
            <Link to={`/intake/batches/${batchId}`}>batch {batchId}</Link> · {BATCH_KINDS[reject.kind][0]}
            {reject.ric && ` · ${reject.ric}`}
          </small>
        </span>
        {status !== 'open' && <Badge of={REJECT_STATUSES[status]} />}
        {workable && !mending && status === 'open' && may('POST /v1/rejects/{id}/dismiss') && (
          <ActionDialog
            title="Dismiss this reject?"
            about={
              isLost
                ? 'Do this once the set has been sent again. Otherwise runs will go ahead without the records that it lost.'
                : 'Runs will go ahead without the record. It can still be mended later.'
            }
            trigger={<Button look="quiet">Dismiss</Button>}
            verb="Dismiss"
            danger
            done="Reject dismissed"
            act={(values) =>
              api.POST('/v1/rejects/{id}/dismiss', { params, body: { reason: values.text('reason') ?? '' } })
            }
          >
            <TextArea label="Reason" name="reason" required maxLength={2000} />
          </ActionDialog>
        )}
        {workable && !mending && !isLost && status !== 're-entered' && may('POST /v1/rejects/{id}/reenter') && (
          <Button onClick={() => setMending(true)}>Mend</Button>
        )}
      </div>
      <p>{reject.message}</p>
      <Form onSubmit={(values) => reenter.mutate(values)}>
        {cells && <RowOfTable {...{ reject, cells, mending }} />}
        {isX12 &&
          (mending ? (
            <InterchangeInput reject={reject} />
          ) : (
            <Interchange record={reject.record} bad={spanOf(reject.record, reject.column, reject.value)} />
          ))}
        {!cells && !isX12 && (
          <Ruler record={reject.record} positions={positions}>
            {mending && <RecordInput reject={reject} />}
          </Ruler>
        )}
        {mending && (
          <>
            <Failure error={reenter.error} />
            <div className="row">
              <Button type="submit" look="primary" busy={reenter.isPending}>
                Re-enter
              </Button>
              <Button onClick={() => setMending(false)}>Cancel</Button>
            </div>
          </>
        )}
      </Form>
      {reject.resolvedAt && (
        <small>
          {REJECT_STATUSES[status][0]} {moment(reject.resolvedAt)} by {reject.resolvedBy}
          {reject.reason && `: ${reject.reason}`}
        </small>
      )}
    </li>
  );
}
