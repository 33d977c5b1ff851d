import { useMutation, useQuery, useQueryClient } from '@tanstack/react-query';
import { createContext, use } from 'react';
import { announce } from '../ui/notices.tsx';
import { api, everyPage, type Schemas } from './client.ts';
import { ROLES_OF } from './generated/roles.ts';

export type Operation = keyof typeof ROLES_OF;

export const Session = createContext<Schemas['Me'] | null>(null);

export function useMe(): Schemas['Me'] {
  const me = use(Session);
  if (!me) throw new Error('Nobody is signed in');
  return me;
}

/** Asks the same table of roles that the service enforces. */
export function useMay(): (operation: Operation) => boolean {
  const { role } = useMe();
  return (operation) => (ROLES_OF[operation] as readonly string[]).includes(role);
}

export function useActivities() {
  return useQuery({
    queryKey: ['activities'],
    queryFn: () => everyPage((query) => api.GET('/v1/activities', { params: { query } })),
    enabled: useMay()('GET /v1/activities'),
  });
}

/** A change to the books. Whatever is on screen is read again before it counts as done. */
export function useAction<Result, Input = void>(
  act: (input: Input) => Promise<Result>,
  done?: string,
  then?: (result: Result) => void,
) {
  const client = useQueryClient();
  return useMutation({
    mutationFn: act,
    async onSuccess(result) {
      then?.(result);
      await client.invalidateQueries({ predicate: ({ meta }) => !meta?.snapshot });
      if (done) announce(done);
    },
  });
}

const WORKING = ['queued', 'loading', 'running'];
export const isWorking = (work?: { status: string }): boolean => WORKING.includes(work?.status ?? '');
export const POLL_MS = 700;
