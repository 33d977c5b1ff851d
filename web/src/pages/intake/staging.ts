import { useQueries } from '@tanstack/react-query';
import { useRef, useState } from 'react';
import type { LeftOut } from '../../../../src/folders/contents.ts';
import { absentFile, type Placement, place } from '../../../../src/folders/placing.ts';
import type { RunFile } from '../../../../src/folders/run-file.ts';
import type { Glance, KindFit } from '../../../../src/intake/glance-types.ts';
import { KIND_RULES } from '../../../../src/records/kinds.ts';
import { glance } from '../../api/client.ts';
import { useMe } from '../../api/session.ts';
import { type Dropped, headOf, openDrop } from './dropped.ts';

interface Added {
  id: number;
  name: string;
  file: Blob;
  /** The user's own word on how to read it. Null: do not send it. */
  chosen?: KindFit | null;
  /** The share that has been sent, and the batch that it then became. */
  sent?: number;
  batchId?: number;
  problem?: string;
}

export interface Staged extends Added {
  glance: Glance | undefined;
  /** Undefined while it is being read. */
  placement: Placement | undefined;
  fit: KindFit | undefined;
}

/** What a file holds does not change, so it is asked once. */
export const ONCE = { staleTime: Number.POSITIVE_INFINITY, retry: false, meta: { snapshot: true } } as const;

let lastId = 0;

/** Files that are chosen but not yet sent. */
export function useStaging() {
  const { owner, role } = useMe();
  const [added, setAdded] = useState<Added[]>([]);
  const [runFile, setRunFile] = useState<RunFile>();
  const [leftOut, setLeftOut] = useState<LeftOut[]>([]);
  const [error, setError] = useState<unknown>();
  const names = useRef<string[]>([]);
  names.current = added.map(({ name }) => name);

  const columns = runFile?.columns && JSON.stringify(runFile.columns);
  const glances = useQueries({
    queries: added.map(({ id, file }) => ({
      queryKey: ['glance', id, columns],
      queryFn: async () => glance(await headOf(file), { columns }),
      ...ONCE,
    })),
  });

  function placementOf({ name, chosen }: Added, seen?: Glance, failure?: Error | null): Placement | undefined {
    if (chosen) return { as: 'batch', fit: chosen };
    if (chosen === null) return { as: 'left-out', reason: 'you said so' };
    if (!seen) return failure ? { as: 'question', kinds: [], reason: `was not read. ${failure.message}` } : undefined;
    const fits = role === 'depot' ? seen.fits.filter(({ kind }) => KIND_RULES[kind].sender === 'depot') : seen.fits;
    return place(name, { ...seen, fits }, runFile ?? {});
  }

  const files = added.map((file, at): Staged => {
    const { data, error: failure } = glances[at] ?? {};
    const placement = placementOf(file, data, failure);
    return { ...file, glance: data, placement, fit: placement?.as === 'batch' ? placement.fit : undefined };
  });

  async function add(dropped: Dropped[] | Promise<Dropped[]>): Promise<void> {
    setError(undefined);
    try {
      const drop = await openDrop(await dropped);
      if (drop.runFile?.owner && drop.runFile.owner !== owner)
        throw new Error(`The folder is ${drop.runFile.owner}'s, and the service keeps the books of ${owner}.`);
      const absent =
        drop.runFile && absentFile(drop.runFile, [...names.current, ...drop.files.map(({ name }) => name)]);
      if (absent) throw absent;
      if (drop.runFile) setRunFile(drop.runFile);
      setLeftOut((earlier) => [...earlier, ...drop.leftOut]);
      const more = drop.files.map(({ name, file }) => ({ id: ++lastId, name, file }));
      // A file that is dropped again takes the place of its earlier self, and is not a second part.
      setAdded((all) => [...all.filter(({ name }) => !more.some((file) => file.name === name)), ...more]);
    } catch (failure) {
      setError(failure);
    }
  }

  function clear(): void {
    setAdded([]);
    setRunFile(undefined);
    setLeftOut([]);
    setError(undefined);
  }

  return {
    ...{ files, runFile, leftOut, error, add, clear },
    change: (id: number, changes: Partial<Added>): void =>
      setAdded((all) => all.map((file) => (file.id === id ? { ...file, ...changes } : file))),
    remove: (id: number): void => setAdded((all) => all.filter((file) => file.id !== id)),
  };
}

export type Staging = ReturnType<typeof useStaging>;
