import type { ReactNode } from 'react';
import { api, type Schemas, useApi } from '../../api/client.ts';
import { useAction, useMay, useMe } from '../../api/session.ts';
import { date, fromToday, moment } from '../../lib/format.ts';
import { CASE_STATUSES, CAUSES } from '../../lib/vocabulary.ts';
import { Badge } from '../../ui/codes.tsx';
import { Button, Form, Input, Select, TextArea, type Values } from '../../ui/fields.tsx';
import { Card, Facts } from '../../ui/layout.tsx';
import { Failure } from '../../ui/notices.tsx';
import { Loaded } from '../../ui/states.tsx';
import { isActive } from '../research/cases.ts';
import type { Line } from './timeline.ts';

type Case = Schemas['Case'];
const { resolved: _byCorrectionsOnly, ...SETTABLE } = CASE_STATUSES;

function CaseForm({ found }: { found: Case }): ReactNode {
  // Only what was changed is sent, so that a colleague's change to another field stands.
  const changed = <Value,>(value: Value, was: Value): Value | undefined => (value === was ? undefined : value);
  const saving = useAction(async ([values, form]: [Values, HTMLFormElement]) => {
    await api.PATCH('/v1/cases/{id}', {
      params: { path: { id: found.id } },
      body: {
        assignee: changed(values.text('assignee') ?? null, found.assignee),
        status: changed(values.text('status'), found.status) as keyof typeof SETTABLE | undefined,
        cause: changed(values.text('cause') ?? null, found.cause) as Case['cause'] | undefined,
        due: changed(values.text('due'), found.due),
        note: values.text('note'),
      },
    });
    (form.elements.namedItem('note') as HTMLTextAreaElement).value = '';
  }, 'Case saved');
  return (
    <Form onSubmit={(...given) => saving.mutate(given)}>
      <div className="pair-of-fields" key={[found.assignee, found.status, found.cause, found.due].join()}>
        <Input
          label="Assignee"
          name="assignee"
          defaultValue={found.assignee ?? ''}
          placeholder="Nobody"
          maxLength={200}
        />
        <Select
          label="Status"
          name="status"
          defaultValue={found.status}
          choices={found.status === 'resolved' ? CASE_STATUSES : SETTABLE}
        />
        <Select label="Cause" name="cause" defaultValue={found.cause ?? ''} blank="Not known" choices={CAUSES} />
        <Input label="Due" name="due" type="date" defaultValue={found.due} required />
      </div>
      <TextArea label="Add a note" name="note" maxLength={10_000} />
      <Failure error={saving.error} />
      <div className="actions">
        <Button type="submit" busy={saving.isPending}>
          Save case
        </Button>
      </div>
    </Form>
  );
}

function OpenCase({ found, voided }: { found: Case; voided: boolean }): ReactNode {
  const { today } = useMe();
  const may = useMay();
  const detail = useApi('get', '/v1/cases/{id}', { params: { path: { id: found.id } } });
  return (
    <Card
      title={`Case ${found.id}`}
      actions={
        <>
          {isActive(found) && <span className="muted">Due {fromToday(found.due, today)}</span>}
          <Badge of={CASE_STATUSES[found.status]} />
        </>
      }
    >
      <Loaded query={detail}>
        {({ notes }) =>
          notes.length > 0 && (
            <ol className="notes">
              {notes.map(({ id, author, createdAt, text }) => (
                <li key={id}>
                  <small>
                    {author} · {moment(createdAt)}
                  </small>
                  <p>{text}</p>
                </li>
              ))}
            </ol>
          )
        }
      </Loaded>
      {may('PATCH /v1/cases/{id}') && !voided ? (
        <CaseForm found={found} />
      ) : (
        <Facts
          facts={{
            Assignee: found.assignee ?? 'Nobody',
            Cause: found.cause && CAUSES[found.cause][0],
            Due: date(found.due),
          }}
        />
      )}
    </Card>
  );
}

export function CasePanel({ line }: { line: Line }): ReactNode {
  const may = useMay();
  const { run, nsn, condition } = line;
  const opening = useAction(() => api.POST('/v1/cases', { body: { runId: run.id, nsn, condition } }), 'Case opened');
  if (line.case) return <OpenCase found={line.case} voided={run.status === 'voided'} />;
  if (run.status !== 'posted' || line.findings.length === 0 || !may('POST /v1/cases')) return null;
  return (
    <Card title="Case">
      <p className="muted">This line is on no research list, so it has no case.</p>
      <Failure error={opening.error} />
      <div className="actions">
        <Button busy={opening.isPending} onClick={() => opening.mutate()}>
          Open a case
        </Button>
      </div>
    </Card>
  );
}
