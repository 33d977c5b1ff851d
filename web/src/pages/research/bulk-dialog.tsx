import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { api, dataOf, type Schemas } from '../../api/client.ts';
import type { paths } from '../../api/generated/schema.ts';
import { useAction } from '../../api/session.ts';
import { count, nsn, plural, prose } from '../../lib/format.ts';
import { onScreen } from '../../lib/on-screen.ts';
import { Dialog } from '../../ui/dialog.tsx';
import { Button, Form, type Values } from '../../ui/fields.tsx';
import { announce, Failure, Notice } from '../../ui/notices.tsx';

type Case = Schemas['Case'];
type Outcome = Schemas['BulkOutcome'];
type Request = Omit<paths['/v1/cases/bulk']['post']['requestBody']['content']['application/json'], 'ids'>;

const MOST_LISTED = 200;

function Answers({
  outcome: { preview, counts, items },
  cases,
  past,
}: {
  outcome: Outcome;
  cases: Case[];
  past: string;
}): ReactNode {
  const be = preview ? 'would be ' : '';
  const records = items.reduce((all, item) => all + item.records.length, 0);
  const left = items.filter(({ problem }) => problem);
  const byId = new Map(cases.map((found) => [found.id, found]));
  const lines = [
    [counts.partly, `${be}${past} in part`],
    [counts['awaits-approval'], `${be}sent for approval`],
    [counts.unchanged, 'with nothing to do'],
    [counts.refused, `${be}left as before`],
  ] as const;
  return (
    <Notice tone={left.length > 0 ? 'warn' : 'good'} title={`${plural(counts.done, 'case')} ${be}${past}`}>
      {lines.map(
        ([cases, text]) =>
          cases > 0 && (
            <p key={text}>
              {count(cases)} {text}
            </p>
          ),
      )}
      {records > 0 && (
        <p>
          {plural(records, 'record')} {be}sent to the owner
        </p>
      )}
      {left.length > 0 && (
        <details>
          <summary>Why, for {left.length > MOST_LISTED ? `the first ${MOST_LISTED}` : 'each'}</summary>
          {/* biome-ignore lint/a11y/noNoninteractiveTabindex: what scrolls must be reachable by keyboard */}
          <ul className="reasons" tabIndex={0}>
            {left.slice(0, MOST_LISTED).map(({ id, problem }) => (
              <li key={id}>
                <strong>{nsn(byId.get(id)?.nsn ?? '')}</strong> {prose(onScreen(problem?.message ?? ''))}
              </li>
            ))}
          </ul>
        </details>
      )}
    </Notice>
  );
}

interface Props {
  cases: Case[];
  verb: string;
  past: string;
  about: string;
  /** It shows what would happen before it does it. */
  previews?: boolean;
  request(values: Values): Request;
  /** `left` are the cases that are still to do, once something has been done. */
  onClose(left?: Case[]): void;
  children: ReactNode;
}

export function BulkDialog({ cases, verb, past, about, previews, request, onClose, children }: Props): ReactNode {
  const ids = cases.map(({ id }) => id);
  const send = (body: Request): Promise<Outcome> => dataOf(api.POST('/v1/cases/bulk', { body: { ...body, ids } }));
  const preview = useMutation({ mutationFn: (body: Request) => send({ ...body, preview: true }) });
  const [done, setDone] = useState<Outcome>();
  const doing = useAction(send, undefined, (outcome) => {
    if (outcome.counts.done < cases.length) return setDone(outcome);
    announce(`${plural(cases.length, 'case')} ${past}`);
    onClose([]);
  });
  const isBusy = preview.isPending || doing.isPending;
  const isReady = !previews || preview.isSuccess;
  const unfinished = new Set(
    done?.items.flatMap(({ id, outcome }) => (outcome === 'refused' || outcome === 'partly' ? id : [])),
  );
  const close = (): void => onClose(done && cases.filter(({ id }) => unfinished.has(id)));
  return (
    <Dialog
      title={`${verb} ${plural(cases.length, 'case')}`}
      about={done ? 'Those that are still to do stay selected.' : about}
      open
      onOpenChange={close}
    >
      {done ? (
        <>
          <Answers outcome={done} {...{ cases, past }} />
          <div className="row end">
            <Button look="primary" onClick={close}>
              Done
            </Button>
          </div>
        </>
      ) : (
        <Form
          onChange={() => preview.reset()}
          onSubmit={(values) => !isBusy && (isReady ? doing : preview).mutate(request(values))}
        >
          {children}
          {preview.data && <Answers outcome={preview.data} {...{ cases, past }} />}
          <Failure error={preview.error ?? doing.error} />
          <div className="row end">
            <Button onClick={close}>Cancel</Button>
            <Button type="submit" look="primary" busy={isBusy}>
              {isBusy ? 'Working…' : isReady ? `${verb} them` : 'Preview'}
            </Button>
          </div>
        </Form>
      )}
    </Dialog>
  );
}
