import type { ReactNode } from 'react';
import { api } from '../../api/client.ts';
import { date, lineParams, signed } from '../../lib/format.ts';
import { ActionDialog } from '../../ui/dialog.tsx';
import { Button, Checkbox, Input } from '../../ui/fields.tsx';
import type { Entry, Line, Timeline } from './timeline.ts';

const LONE = ['missing-at-owner', 'missing-at-depot', 'violated'];
const WHEN: Partial<Record<Entry['status'], string>> = {
  infloat: 'backed out as in flight',
  'after-cutoff': 'after the cutoff',
};
const MOST_OFFERED = 40;

/** The records that nothing accounts for yet. The service has the last word on which can be paired. */
function freeRecords({ history }: Line, { citing }: Timeline, side: Entry['side']): Entry[] {
  const others = history[side === 'owner' ? 'depot' : 'owner'];
  const isFree = ({ id, number, status, key }: Entry): boolean =>
    number === undefined
      ? status === 'after-cutoff' &&
        key !== '' &&
        !citing.has(id) &&
        !others.some((other) => other.key === key && other.status === status)
      : (citing.get(id) ?? []).every(({ cause, correctionId }) => LONE.includes(cause) && !correctionId);
  return history[side].filter(isFree).slice(0, MOST_OFFERED);
}

export function PairRecords({ line, timeline }: { line: Line; timeline: Timeline }): ReactNode {
  const sides = {
    "The owner's": freeRecords(line, timeline, 'owner'),
    "The depot's": freeRecords(line, timeline, 'depot'),
  };
  const all = Object.values(sides).flat();
  if (Object.values(sides).some((entries) => entries.length === 0) || !all.some(({ status }) => status === 'unmatched'))
    return null;
  return (
    <ActionDialog
      title="Pair records by hand"
      about="Choose records that are one transaction, keyed in two ways. That changes the findings, and sends nothing."
      trigger={<Button>Pair records</Button>}
      verb="Pair"
      done="Records paired"
      act={(values) =>
        api.POST('/v1/runs/{id}/lines/{nsn}/{condition}/pairings', {
          params: lineParams(line),
          body: { records: all.filter(({ id }) => values.checked(id)), note: values.text('note') ?? '' },
        })
      }
    >
      {Object.entries(sides).map(([side, entries]) => (
        <fieldset key={side} className="stack tight">
          <legend>{side}</legend>
          {entries.map((entry) => (
            <Checkbox
              key={entry.id}
              name={entry.id}
              label={`${entry.dic} ${entry.documentNumber}, ${signed(entry.effect)}`}
              hint={[date(entry.date), WHEN[entry.status] ?? []].flat().join(', ')}
            />
          ))}
        </fieldset>
      ))}
      <Input label="How you know" name="note" required maxLength={2000} />
    </ActionDialog>
  );
}

export function WithdrawPairing({ id }: { id: number }): ReactNode {
  return (
    <ActionDialog
      title="Withdraw the pairing?"
      about="Each record gets its own finding back."
      trigger={<Button>Withdraw pairing</Button>}
      verb="Withdraw"
      done="Pairing withdrawn"
      act={() => api.DELETE('/v1/pairings/{id}', { params: { path: { id } } })}
    />
  );
}
