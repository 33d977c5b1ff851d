import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { api, dataOf, type Schemas } from '../../api/client.ts';
import { useMe } from '../../api/session.ts';
import { prose } from '../../lib/format.ts';
import { onScreen } from '../../lib/on-screen.ts';
import { useSettled } from '../../lib/settled.ts';
import { ActionDialog } from '../../ui/dialog.tsx';
import { Button, Checkbox, Input, TextArea } from '../../ui/fields.tsx';
import { Failure, Notice } from '../../ui/notices.tsx';
import { Loading } from '../../ui/states.tsx';
import { Postings } from '../line/correction.tsx';

type Item = Schemas['WatchItem'];
const paramsOf = ({ id }: Item): { path: { id: number } } => ({ path: { id } });

/** Shows what the service would send, from the histories as they are now. */
function SendFields({ item }: { item: Item }): ReactNode {
  const [typed, setTyped] = useState('');
  const date = useSettled(typed) || undefined;
  const preview = useQuery({
    queryKey: ['send', item.id, date],
    queryFn: () =>
      dataOf(api.POST('/v1/watch-items/{id}/send', { params: paramsOf(item), body: { preview: true, date } })),
    placeholderData: keepPreviousData,
    gcTime: 0,
    meta: { snapshot: true },
  });
  const draft = preview.error ? undefined : preview.data;
  const doubts = draft?.cautions.map(({ message }) => prose(onScreen(message))).join(' ');
  return (
    <>
      {draft ? <Postings records={[draft.record]} /> : preview.error ? <Failure error={preview.error} /> : <Loading />}
      <div className="pair-of-fields">
        <Input
          label="Posting date"
          name="date"
          type="date"
          hint="Default: today"
          value={typed}
          onChange={({ target }) => setTyped(target.value)}
        />
        <Input label="Note (optional)" name="note" maxLength={2000} />
      </div>
      {doubts && (
        <Notice tone="warn">
          <p>{doubts}</p>
          <Checkbox key={doubts} name="acknowledge" label="I have made sure that the owner lacks it" required />
        </Notice>
      )}
      {Boolean(draft?.approvalGrounds.length) && (
        <Notice tone="warn">Another person must approve this first. {draft?.approvalGrounds.join(' ')}</Notice>
      )}
    </>
  );
}

export function SendItem({ item }: { item: Item }): ReactNode {
  return (
    <ActionDialog
      title="Send it to the owner?"
      about="It goes on the feed, and cannot be taken back. If the owner has it in spite of its history, it is posted twice."
      trigger={<Button look="primary">Send to the owner</Button>}
      verb="Send"
      done="Sent to the owner"
      act={(values) =>
        api.POST('/v1/watch-items/{id}/send', {
          params: paramsOf(item),
          body: { date: values.text('date'), note: values.text('note'), acknowledge: values.checked('acknowledge') },
        })
      }
    >
      <SendFields item={item} />
    </ActionDialog>
  );
}

export function AskAboutItem({ item }: { item: Item }): ReactNode {
  const { today } = useMe();
  return (
    <ActionDialog
      title={`Ask ${item.ric}`}
      about="The question goes to the depot's inbox."
      trigger={<Button look={item.cause === 'missing-at-depot' ? 'primary' : undefined}>Ask the depot</Button>}
      verb="Ask"
      done="The depot has been asked"
      act={(values) =>
        api.POST('/v1/watch-items/{id}/questions', {
          params: paramsOf(item),
          body: { text: values.text('text'), due: values.text('due') },
        })
      }
    >
      <TextArea
        label="Question (optional)"
        name="text"
        rows={4}
        maxLength={2000}
        hint="Default: it names the transaction, and asks whether it happened."
      />
      <div className="pair-of-fields">
        <Input label="Answer by" name="due" type="date" min={today} hint="Default: in a week" />
      </div>
    </ActionDialog>
  );
}

const CHANGES = {
  'set-aside': ['Set aside', 'It leaves the open items. The next run still adjusts for it.', 'Why'],
  open: ['Open again', 'It goes back among the open items.', 'Note (optional)'],
  note: ['Add a note', 'If the item reaches a cutoff, its notes go into the case.', 'Note'],
} as const;

export function ChangeItem({ item, to }: { item: Item; to: keyof typeof CHANGES }): ReactNode {
  const [verb, about, label] = CHANGES[to];
  return (
    <ActionDialog
      {...{ title: verb, about }}
      trigger={<Button>{verb}</Button>}
      verb="Save"
      done="Item saved"
      act={(values) =>
        api.PATCH('/v1/watch-items/{id}', {
          params: paramsOf(item),
          body: { status: to === 'note' ? undefined : to, note: values.text('note') },
        })
      }
    >
      <TextArea label={label} name="note" rows={4} required={to !== 'open'} maxLength={10_000} />
    </ActionDialog>
  );
}
