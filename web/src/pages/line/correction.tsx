import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { ArrowRight } from 'lucide-react';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { api, dataOf, type Schemas } from '../../api/client.ts';
import type { paths } from '../../api/generated/schema.ts';
import { useAction } from '../../api/session.ts';
import { count, lineParams, money, prose, signed, words } from '../../lib/format.ts';
import { onScreen } from '../../lib/on-screen.ts';
import { useSettled } from '../../lib/settled.ts';
import { Dic } from '../../ui/codes.tsx';
import { Button, Checkbox, Form, Input, type Values } from '../../ui/fields.tsx';
import { Failure, Notice } from '../../ui/notices.tsx';
import { Loading } from '../../ui/states.tsx';
import type { Finding, Line } from './timeline.ts';

export function Postings({ records }: { records: Schemas['Outbound'][] }): ReactNode {
  if (records.length === 0) return <p className="muted">No record is posted; only the ledger changes.</p>;
  return (
    <ul className="postings">
      {records.map((record, index) => (
        // biome-ignore lint/suspicious/noArrayIndexKey: two records may be identical
        <li key={index} title={record.image}>
          <Dic dic={record.dic} />
          <span className="grow">
            {words(record.remarks).replace(/\b[da]\d[a-z0-9]\b/gi, (dic) => dic.toUpperCase())}
          </span>
          <span className="strong">
            {record.reversal && 'reverses '}
            {count(record.quantity ?? 0)}
          </span>
        </li>
      ))}
    </ul>
  );
}

type Request =
  paths['/v1/runs/{id}/lines/{nsn}/{condition}/corrections']['post']['requestBody']['content']['application/json'];
export type Naming = NonNullable<Request['named']>;

interface Props {
  line: Line;
  finding: Finding;
  /** The correction to undo. Without it, the finding is corrected. */
  undo?: number;
  /** What an unexplained part has been traced to. */
  named?: Naming;
  onBack?(): void;
  onClose(): void;
}

/** Shows what the service would post, and posts just that. */
export function CorrectionForm({ line, finding, undo, named, onBack, onClose }: Props): ReactNode {
  const [typed, setTyped] = useState<string>();
  const [reverseOwnerTransaction, setReverse] = useState(false);
  const date = useSettled(typed) || undefined;
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => heading.current?.focus(), []);

  type Options = { preview?: boolean; date?: string; acknowledge?: boolean; note?: string };
  function send(options: Options, confirm?: boolean): Promise<Schemas['CorrectionOutcome']> {
    if (undo) return dataOf(api.POST('/v1/corrections/{id}/undo', { params: { path: { id: undo } }, body: options }));
    return dataOf(
      api.POST('/v1/runs/{id}/lines/{nsn}/{condition}/corrections', {
        params: lineParams(line),
        body: {
          ...options,
          findingId: finding.id,
          cause: finding.cause,
          reverseOwnerTransaction,
          confirm,
          named,
          together: true,
        },
      }),
    );
  }

  const preview = useQuery({
    queryKey: [
      'preview',
      line.run.id,
      line.nsn,
      line.condition,
      line.remaining,
      finding.id,
      undo,
      date,
      reverseOwnerTransaction,
      named,
    ],
    queryFn: () => send({ preview: true, date }),
    placeholderData: keepPreviousData,
    gcTime: 0,
    meta: { snapshot: true },
  });
  const draft = preview.error ? undefined : preview.data;
  const behind = preview.isPlaceholderData || (typed || undefined) !== date;
  const asks = Boolean(draft?.approvalGrounds.length);
  const making = useAction(
    (values: Values) =>
      send(
        // An approval may come on a later day, so one that needs it keeps no date but the one that was typed.
        {
          date: asks ? date : draft?.correction.date,
          acknowledge: values.checked('acknowledge'),
          note: values.text('note'),
        },
        values.checked('confirm'),
      ),
    undo ? 'Correction undone' : 'Correction made',
    named && onClose,
    onClose,
  );
  const earlier = draft?.correction.parts.filter(({ runId }) => runId !== draft.correction.runId) ?? [];

  return (
    <Form className="stack draft" onSubmit={(values) => making.mutate(values)}>
      <h4 ref={heading} tabIndex={-1}>
        {undo ? 'Preview of the counter-entry' : 'Preview of the correction'}
      </h4>
      {preview.isPending && <Loading />}
      {draft && (
        <div className="stack tight" aria-busy={behind}>
          <Postings records={draft.correction.records} />
          {draft.opposite && (
            <>
              <p>And with it, in condition {draft.opposite.condition}:</p>
              <Postings records={draft.opposite.records} />
            </>
          )}
          {earlier.map(({ runId, quantity }) => (
            <p key={runId}>
              It also takes {signed(quantity)} out of {runId ? `run ${runId}'s` : 'an earlier'} adjustment.
            </p>
          ))}
          <p className="row">
            Adjustment left <strong>{signed(line.remaining)}</strong>
            <ArrowRight role="img" aria-label="becomes" />
            <strong>{signed(draft.remaining)}</strong>
            <span className="muted">{money(draft.remainingValue)}</span>
          </p>
        </div>
      )}
      {!undo && (named ?? finding).cause === 'missing-at-depot' && (
        <Checkbox
          label="It did not happen: reverse the owner's transaction"
          checked={reverseOwnerTransaction}
          onChange={({ target }) => setReverse(target.checked)}
        />
      )}
      <div className="pair-of-fields">
        <Input
          label="Posting date"
          type="date"
          min={line.run.postingDate}
          value={typed ?? draft?.correction.date ?? ''}
          onChange={({ target }) => setTyped(target.value)}
        />
        <Input label="Note (optional)" name="note" maxLength={2000} />
      </div>
      {draft?.caution && (
        <Notice tone="warn">
          <p>{prose(onScreen(draft.caution.message))}</p>
          <Checkbox
            key={draft.caution.message}
            name="acknowledge"
            label="Post it in the window all the same"
            required
          />
        </Notice>
      )}
      {draft?.confirmation && (
        <Notice tone="info">
          <p>{draft.confirmation}</p>
          <Checkbox key={draft.confirmation} name="confirm" label="I confirm this" required />
        </Notice>
      )}
      {asks && <Notice tone="warn">Another person must approve this first. {draft?.approvalGrounds.join(' ')}</Notice>}
      <Failure error={preview.error ?? making.error} />
      <div className="row">
        <Button type="submit" look="primary" busy={!draft || behind || making.isPending}>
          {asks ? 'Ask for approval' : undo ? 'Undo correction' : 'Make correction'}
        </Button>
        {onBack && <Button onClick={onBack}>Back</Button>}
        <Button onClick={onClose}>Cancel</Button>
      </div>
    </Form>
  );
}
