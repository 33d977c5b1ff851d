import { useQueryClient } from '@tanstack/react-query';
import { useRef, useState } from 'react';
import { type BatchOptions, type Inspection, inspect, type Schemas, sendBatch } from '../../api/client.ts';
import { BATCH_KINDS, codesOf } from '../../lib/vocabulary.ts';
import { announce } from '../../ui/notices.tsx';

type Kind = Schemas['BatchKind'];

export interface Staged {
  id: number;
  file: File;
  kind?: Kind;
  /** What the service made of its first records. */
  inspection?: Inspection;
  reading?: boolean;
  problem?: string;
  sent?: number;
}

const HEAD_BYTES = 512 * 1024;

/** The start of a text file is enough to tell its kind. An archive or a workbook has to be read whole. */
async function headOf(file: File): Promise<Blob> {
  const start = new Uint8Array(await file.slice(0, 2).arrayBuffer());
  const packed = ['80,75', '31,139'].includes(start.join());
  return packed ? file : file.slice(0, HEAD_BYTES);
}

/** Files that are chosen but not yet sent. */
export function useStaging() {
  const client = useQueryClient();
  const [files, setFiles] = useState<Staged[]>([]);
  const [sending, setSending] = useState(false);
  const lastId = useRef(0);
  const change = (id: number, changes: Partial<Staged>): void =>
    setFiles((all) => all.map((staged) => (staged.id === id ? { ...staged, ...changes } : staged)));
  const remove = (id: number): void => setFiles((all) => all.filter((staged) => staged.id !== id));

  async function tell({ id, file }: Staged): Promise<void> {
    try {
      const inspection = await inspect(await headOf(file), { limit: 1 });
      // A violation file is laid out like the owner's history, so only its name can tell them apart.
      const kind =
        inspection.kind === 'owner-history' && /violat|vcsf/i.test(file.name) ? 'violations' : inspection.kind;
      change(id, { inspection, kind, reading: false });
    } catch (error) {
      change(id, { problem: (error as Error).message, reading: false });
    }
  }

  function add(chosen: Iterable<File>): void {
    const added = [...chosen].map((file) => ({ id: ++lastId.current, file, reading: true }));
    setFiles((all) => [...all, ...added]);
    for (const staged of added) void tell(staged);
  }

  async function send(optionsOf: (staged: Staged) => BatchOptions): Promise<void> {
    setSending(true);
    const counts = { sent: 0, repeated: 0 };
    for (const kind of codesOf(BATCH_KINDS)) {
      for (const staged of files.filter((file) => file.kind === kind)) {
        const { id, file } = staged;
        change(id, { sent: 0, problem: undefined });
        try {
          const options = { ...optionsOf(staged), name: file.name.slice(0, 200) };
          const { repeated } = await sendBatch(kind, file, options, (sent) => change(id, { sent }));
          counts[repeated ? 'repeated' : 'sent']++;
          remove(id);
          void client.invalidateQueries({ queryKey: ['get', '/v1/batches'] });
        } catch (error) {
          change(id, { sent: undefined, problem: (error as Error).message });
        }
      }
    }
    setSending(false);
    const again = counts.repeated ? `; ${counts.repeated} had been sent before, and add nothing` : '';
    if (counts.sent + counts.repeated > 0) announce(`${counts.sent} sent${again}`);
  }

  return { files, sending, add, change, remove, send };
}
