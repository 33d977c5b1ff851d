import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { api, dataOf, type Schemas, useApi } from '../../api/client.ts';
import { useMay, useMyName, usePeople } from '../../api/session.ts';
import { count, money, plural, sumMoney } from '../../lib/format.ts';
import { Button, Checkbox, Input, Select } from '../../ui/fields.tsx';
import { announce } from '../../ui/notices.tsx';
import type { Selection } from '../../ui/selection.tsx';
import { BulkDialog } from './bulk-dialog.tsx';
import type { caseFilters } from './cases.ts';
import { ClosingFields, closingIn } from './closing.tsx';

type Case = Schemas['Case'];
type Filters = ReturnType<typeof caseFilters>;

/** As many as one request may name. */
const MOST_CHOSEN = 10_000;

async function readMatching(filters: Filters): Promise<Case[]> {
  const all: Case[] = [];
  for (let cursor: string | null | undefined; cursor !== null && all.length < MOST_CHOSEN; ) {
    const page = await dataOf(api.GET('/v1/cases', { params: { query: { ...filters, cursor, limit: 1000 } } }));
    all.push(...page.items);
    cursor = page.next;
  }
  return all;
}

/** Says how many cases the filters let through, and does one thing to all that are chosen. */
export function BulkBar({ filters, chosen }: { filters: Filters; chosen: Selection<Case> }): ReactNode {
  const { sort: _order, ...matching } = filters;
  const totals = useApi('get', '/v1/cases/totals', { params: { query: matching } }).data?.items ?? [];
  const total = totals.reduce((all, { cases }) => all + cases, 0);
  const choosing = useMutation({
    mutationFn: readMatching,
    onSuccess: chosen.set,
    onError: ({ message }) => announce(message, true),
  });
  const me = useMyName();
  const people = usePeople();
  const mayResolve = useMay()('POST /v1/runs/{id}/lines/{nsn}/{condition}/corrections');
  const [task, setTask] = useState<'assign' | 'close' | 'resolve'>();
  const cases = chosen.rows;
  const dialog = {
    cases,
    onClose(left?: Case[]) {
      setTask(undefined);
      if (left) chosen.set(left);
    },
  };
  const values =
    cases.length > 0
      ? cases.flatMap(({ held, remainingValue }) => (held ? [] : remainingValue))
      : totals.map(({ value }) => value);
  return (
    <>
      {total + cases.length > 0 && (
        <div className={cases.length > 0 ? 'bulk chosen' : 'bulk'}>
          <span>
            <strong>{cases.length > 0 ? `${count(cases.length)} selected` : plural(total, 'case')}</strong> ·{' '}
            {money(sumMoney(values))} left
          </span>
          {cases.length < Math.min(total, MOST_CHOSEN) && (
            <button type="button" className="link" onClick={() => choosing.mutate(filters)}>
              {choosing.isPending
                ? 'Selecting…'
                : total > MOST_CHOSEN
                  ? `Select the first ${count(MOST_CHOSEN)}`
                  : `Select all ${count(total)}`}
            </button>
          )}
          {cases.length > 0 && (
            <>
              <button type="button" className="link" onClick={() => chosen.set([])}>
                Select none
              </button>
              <div className="row unbroken">
                <Button onClick={() => setTask('assign')}>Assign</Button>
                <Button onClick={() => setTask('close')}>Close</Button>
                {mayResolve && <Button onClick={() => setTask('resolve')}>Resolve</Button>}
              </div>
            </>
          )}
        </div>
      )}
      {task === 'assign' && (
        <BulkDialog
          {...dialog}
          verb="Assign"
          past="assigned"
          about="They show in that person's inbox."
          request={(form) => ({ set: { assignee: form.text('assignee') ?? null } })}
        >
          <Select label="Assignee" name="assignee" blank="Nobody" choices={{ [me]: me, ...people }} defaultValue={me} />
        </BulkDialog>
      )}
      {task === 'close' && (
        <BulkDialog
          {...dialog}
          verb="Close"
          past="closed"
          previews
          about="What is left of each adjustment stands. Each case gets this class and reason."
          request={(form) => ({ set: closingIn(form) })}
        >
          <ClosingFields />
        </BulkDialog>
      )}
      {task === 'resolve' && (
        <BulkDialog
          {...dialog}
          verb="Resolve"
          past="resolved"
          previews
          about="Each finding that needs no confirmation is corrected, and its records go to the owner."
          request={(form) => ({
            resolve: { date: form.text('date'), note: form.text('note'), acknowledge: form.checked('acknowledge') },
          })}
        >
          <div className="pair-of-fields">
            <Input label="Posting date" name="date" type="date" hint="Default: today" />
            <Input label="Note (optional)" name="note" maxLength={2000} />
          </div>
          <Checkbox name="acknowledge" label="Post even if the date is in an infloat window" />
        </BulkDialog>
      )}
    </>
  );
}
