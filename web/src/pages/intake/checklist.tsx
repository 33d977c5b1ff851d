import { useQueries } from '@tanstack/react-query';
import { Check, CircleDashed } from 'lucide-react';
import type { ReactNode } from 'react';
import { type BatchKind, KIND_RULES, kindsWhere } from '../../../../src/records/kinds.ts';
import { api, dataOf, type Schemas } from '../../api/client.ts';
import { BATCH_KINDS } from '../../lib/vocabulary.ts';
import type { Particulars } from './reading.ts';
import type { Staged } from './staging.ts';

const NEEDED = kindsWhere(({ isRequired, rejectsHoldLines }) => isRequired || rejectsHoldLines);

export interface Need {
  kind: BatchKind;
  state: 'dropped' | 'held' | 'missing';
}

function serves({ kind, contents }: Schemas['Batch'], { ric, cutoff }: Particulars): boolean {
  if (!KIND_RULES[kind].namesActivity) return true;
  const own = contents.filter((part) => ric === '' || part.ric === ric.toUpperCase());
  if (kind === 'owner-history') return own.length > 0;
  return own.some(({ stream, to }) => stream !== 'depot-history' && (cutoff === '' || to === cutoff));
}

/** What a run needs, and whether it is among the files or in the latest batches. Undefined while that is not known. */
export function useNeeds(files: readonly Staged[], particulars: Particulars, enabled: boolean): Need[] | undefined {
  const lists = useQueries({
    queries: NEEDED.map((kind) => ({
      queryKey: ['get', '/v1/batches', 'needs', kind],
      queryFn: () => dataOf(api.GET('/v1/batches', { params: { query: { kind, status: 'loaded', limit: 100 } } })),
      enabled,
    })),
  });
  if (!enabled || lists.some(({ data }) => !data)) return undefined;
  return NEEDED.map((kind, at) => {
    if (files.some(({ fit }) => fit?.kind === kind)) return { kind, state: 'dropped' };
    return { kind, state: lists[at]?.data?.items.some((batch) => serves(batch, particulars)) ? 'held' : 'missing' };
  });
}

const STATES = { dropped: 'Among these files', held: 'Already loaded', missing: 'Missing' };

export function Checklist({ needs }: { needs: readonly Need[] }): ReactNode {
  return (
    <ul className="checklist" aria-label="What a run needs">
      {needs.map(({ kind, state }) => (
        <li key={kind} className={state}>
          {state === 'missing' ? <CircleDashed aria-hidden /> : <Check aria-hidden />}
          <span>
            <strong>{BATCH_KINDS[kind][0]}</strong> <small>{STATES[state]}</small>
          </span>
        </li>
      ))}
    </ul>
  );
}
