import type { ReactNode } from 'react';
import { api, dataOf } from '../../api/client.ts';
import { useMay, useMe } from '../../api/session.ts';
import { date, signed } from '../../lib/format.ts';
import { ActionDialog } from '../../ui/dialog.tsx';
import { Button, Input, TextArea, type Values } from '../../ui/fields.tsx';
import type { Finding, Line } from './timeline.ts';

interface QuestionProps {
  depot: string;
  /** The case that waits for the answer. It may first have to be opened. */
  findCase(): Promise<{ id: number }>;
  about?: { findingId: string; runId: number; condition: string };
  suggested?: string;
}

export function QuestionDialog({ depot, findCase, about, suggested }: QuestionProps): ReactNode {
  const { today } = useMe();
  if (!useMay()('POST /v1/cases/{id}/questions')) return null;
  async function ask(values: Values): Promise<unknown> {
    const { id } = await findCase();
    return api.POST('/v1/cases/{id}/questions', {
      params: { path: { id } },
      body: { ...about, text: values.text('text'), due: values.text('due') },
    });
  }
  return (
    <ActionDialog
      title={`Ask ${depot}`}
      about="The question goes to the depot's inbox, and the case waits for the answer."
      trigger={<Button>{about ? 'Ask the depot about it' : 'Ask the depot'}</Button>}
      verb="Ask"
      done="The depot has been asked"
      act={ask}
    >
      <TextArea label="Question" name="text" rows={4} required maxLength={2000} defaultValue={suggested} />
      <div className="pair-of-fields">
        <Input label="Answer by" name="due" type="date" min={today} hint="Default: in a week" />
      </div>
    </ActionDialog>
  );
}

/** About a transaction that is missing at the depot, or without a `finding`, about anything. */
export function AskDepot({ line, finding }: { line: Line; finding?: Finding }): ReactNode {
  const { run, nsn, condition } = line;
  const [record] = finding?.evidence ?? [];
  return (
    <QuestionDialog
      depot={`${run.ric} ${run.name}`}
      findCase={async () => line.case ?? dataOf(api.POST('/v1/cases', { body: { runId: run.id, nsn, condition } }))}
      about={finding && { findingId: finding.id, runId: run.id, condition }}
      suggested={
        record &&
        `The owner posted ${record.dic} ${record.documentNumber} (${signed(record.effect)}) on ${date(record.date)}, and your history does not show it. Did it happen, and have you posted it?`
      }
    />
  );
}
