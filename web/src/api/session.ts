import { useMutation, useQuery, useQueryClient } from '@tanstack/react-query';
import { createContext, use } from 'react';
import { announce } from '../ui/notices.tsx';
import { ApiError, api, everyPage, type Schemas } from './client.ts';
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
  const { roles } = useMe();
  return (operation) => roles.some((role) => (ROLES_OF[operation] as readonly string[]).includes(role));
}

export function useActivities() {
  return useQuery({
    queryKey: ['activities'],
    queryFn: () => everyPage((query) => api.GET('/v1/activities', { params: { query } })),
    enabled: useMay()('GET /v1/activities'),
  });
}

/** By name, for choosing an assignee. */
export function usePeople(): Record<string, string> {
  const { data } = useQuery({
    queryKey: ['people'],
    queryFn: () => everyPage((query) => api.GET('/v1/people', { params: { query } })),
    enabled: useMay()('GET /v1/people'),
  });
  const worksCases = ({ roles }: Schemas['Person']): boolean =>
    roles.some((role) => (ROLES_OF['PATCH /v1/cases/{id}'] as readonly string[]).includes(role));
  return Object.fromEntries(data?.items.filter(worksCases).map(({ name }) => [name, name]) ?? []);
}

/** The name that a case of one's own is assigned to. */
export function useMyName(): string {
  const { person, name } = useMe();
  return person ?? name;
}

const ASKED = Symbol('It waits for approval');

/**
 * A change to the books. Whatever is on screen is read again before it counts as done. One that must first be approved
 * is no failure: `asked` is then called in place of `then`.
 */
export function useAction<Result, Input = void>(
  act: (input: Input) => Promise<Result>,
  done?: string,
  then?: (result: Result) => void,
  asked?: () => void,
) {
  const client = useQueryClient();
  return useMutation({
    mutationFn: (input: Input): Promise<Result | typeof ASKED> =>
      act(input).catch((error) =>
        error instanceof ApiError && error.code === 'approval-required' ? ASKED : Promise.reject(error),
      ),
    async onSuccess(result) {
      if (result === ASKED) asked?.();
      else then?.(result as Result);
      await client.invalidateQueries({ predicate: ({ meta }) => !meta?.snapshot });
      if (result === ASKED) announce('Sent to another person for approval');
      else if (done) announce(done);
    },
  });
}

const WORKING = ['queued', 'loading', 'running'];
export const isWorking = (work?: { status: string }): boolean => WORKING.includes(work?.status ?? '');
export const POLL_MS = 700;
