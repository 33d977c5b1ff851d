import { connect } from '../client.ts';
import { type LiveKey, recordRestore } from '../restores.ts';
import type { Manifest } from './dump.ts';

export type Restored = Manifest & { liveKeys: LiveKey[] };

/** The last step of a restore, before the database takes its place in the data folder. */
export async function afterRestore(url: string, manifest: Manifest): Promise<Restored> {
  const { db, close } = connect(url, 1);
  return { ...manifest, liveKeys: await recordRestore(db, new Date(manifest.takenAt)).finally(close) };
}
