import type { ReactNode } from 'react';
import { api, type Schemas, useApi } from '../../api/client.ts';
import { useAction, useMay, useMe, useMyName, usePeople } from '../../api/session.ts';
import { useDraft } from '../../lib/drafts.ts';
import { date, fromToday, moment, money, signed } from '../../lib/format.ts';
import { CASE_STATUSES, CAUSES } from '../../lib/vocabulary.ts';
import { Badge } from '../../ui/codes.tsx';
import { ActionDialog } from '../../ui/dialog.tsx';
import { Button, Form, Input, Select, TextArea, type Values } from '../../ui/fields.tsx';
import { Card, Facts } from '../../ui/layout.tsx';
import { Failure } from '../../ui/notices.tsx';
import { Loaded } from '../../ui/states.tsx';
import { isActive } from '../research/cases.ts';
import { ClosingFields, closingIn, useErrorClasses } from '../research/closing.tsx';
import { standingOf } from '../research/columns.tsx';
import { Notes } from '../research/notes.tsx';
import { AskDepot } from './ask-depot.tsx';
import { Attach, Attachments } from './attachments.tsx';
import type { Line } from './timeline.ts';

type Case = Schemas['Case'];
const { resolved: _byCorrections, closed: _byItsDialog, ...SETTABLE } = CASE_STATUSES;

function Close({ found: { id, remaining, remainingValue, errorClass, mandatory } }: { found: Case }): ReactNode {
  const { approvalValue } = useMe();
  const asks = mandatory && approvalValue !== null && Number(remainingValue) > Number(approvalValue);
  return (
    <ActionDialog
      title={`Close case ${id}?`}
      about={`${signed(remaining)}, worth ${money(remainingValue)}, will stand.${asks ? ' Another person must approve that.' : ''}`}
      trigger={<Button>Close case</Button>}
      verb={asks ? 'Ask for approval' : 'Close it'}
      done="Case closed"
      act={(values) => api.PATCH('/v1/cases/{id}', { params: { path: { id } }, body: closingIn(values) })}
    >
      <ClosingFields errorClass={errorClass} />
    </ActionDialog>
  );
}

function CaseForm({ found }: { found: Case }): ReactNode {
  const me = useMyName();
  const people = usePeople();
  const classes = useErrorClasses();
  const [note, setNote] = useDraft(`${me} case ${found.id}`);
  // Only what was changed is sent, so that a colleague's change to another field stands.
  const changed = <Value,>(value: Value, was: Value): Value | undefined => (value === was ? undefined : value);
  const saving = useAction(async (values: Values) => {
    await api.PATCH('/v1/cases/{id}', {
      params: { path: { id: found.id } },
      body: {
        assignee: changed(values.text('assignee') ?? null, found.assignee),
        status: changed(values.text('status'), found.status) as keyof typeof SETTABLE | undefined,
        cause: changed(values.text('cause') ?? null, found.cause) as Case['cause'] | undefined,
        due: changed(values.text('due'), found.due),
        errorClass:
          found.status === 'resolved' ? changed(values.text('errorClass') ?? null, found.errorClass) : undefined,
        note: values.text('note'),
      },
    });
    setNote('');
  }, 'Case saved');
  const assignees = { [me]: me, ...people, ...(found.assignee && { [found.assignee]: found.assignee }) };
  return (
    <Form onSubmit={(values) => saving.mutate(values)}>
      <div className="pair-of-fields" key={[found.assignee, found.status, found.cause, found.due].join()}>
        <Select
          label="Assignee"
          name="assignee"
          defaultValue={found.assignee ?? ''}
          blank="Nobody"
          choices={assignees}
        />
        <Select
          label="Status"
          name="status"
          defaultValue={found.status}
          choices={{ ...SETTABLE, [found.status]: CASE_STATUSES[found.status] }}
        />
        <Select label="Cause" name="cause" defaultValue={found.cause ?? ''} blank="Not known" choices={CAUSES} />
        <Input label="Due" name="due" type="date" defaultValue={found.due} required />
      </div>
      {found.status === 'resolved' && (
        <Select
          key={Object.keys(classes).length}
          label="Error class"
          name="errorClass"
          defaultValue={found.errorClass ?? ''}
          blank="Not classified"
          choices={{ ...(found.errorClass && { [found.errorClass]: found.errorClass }), ...classes }}
        />
      )}
      <TextArea
        label="Add a note"
        name="note"
        maxLength={10_000}
        value={note}
        hint={note && 'Not saved yet'}
        onChange={({ target }) => setNote(target.value)}
      />
      <Failure error={saving.error} />
      <div className="row actions">
        <Button type="submit" busy={saving.isPending}>
          Save case
        </Button>
        {isActive(found) && <Close found={found} />}
      </div>
    </Form>
  );
}

function Record({ file }: { file: Schemas['CaseDetail'] }): ReactNode {
  return (
    <>
      <Notes of={file} />
      <Attachments caseId={file.id} attachments={file.attachments} />
    </>
  );
}

function scopeOf({ condition, otherCondition, cutoff, lastCutoff }: Case): string | undefined {
  if (otherCondition) return `For conditions ${condition} and ${otherCondition}, whose differences are opposite.`;
  return lastCutoff === cutoff ? undefined : `For this line in every run from ${date(cutoff)} to ${date(lastCutoff)}.`;
}

interface CaseProps {
  found: Case;
  about: ReactNode;
  /** The button that asks the depot. */
  ask: ReactNode;
  readOnly?: boolean;
}

/** A case to work on, whether a run or an inventory opened it. */
export function CaseCard({ found, about, ask, readOnly }: CaseProps): ReactNode {
  const { today } = useMe();
  const may = useMay();
  const classes = useErrorClasses();
  const detail = useApi('get', '/v1/cases/{id}', { params: { path: { id: found.id } } });
  const { closedAt, closedBy, errorClass, reason } = found;
  return (
    <Card
      title={`Case ${found.id}`}
      about={about}
      actions={
        <>
          {isActive(found) && <span className="muted">Due {fromToday(found.due, today)}</span>}
          <Badge of={standingOf(found)} />
        </>
      }
    >
      {closedBy && closedAt && (
        <Facts
          facts={{
            Closed: `${moment(closedAt)}, by ${closedBy}`,
            'Error class': errorClass && (classes[errorClass] ?? errorClass),
            Reason: reason,
          }}
        />
      )}
      <Loaded query={detail}>{(file) => <Record file={file} />}</Loaded>
      {may('PATCH /v1/cases/{id}') && !readOnly ? (
        <>
          <div className="row actions">
            <Attach caseId={found.id} />
            {isActive(found) && ask}
          </div>
          <CaseForm found={found} />
        </>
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
  if (line.case)
    return (
      <CaseCard
        key={line.case.id}
        found={line.case}
        about={scopeOf(line.case)}
        ask={<AskDepot line={line} />}
        readOnly={run.status === 'voided'}
      />
    );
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
