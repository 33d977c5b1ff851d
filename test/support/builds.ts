import { vi } from 'vitest';
import { accountFor } from '../../db/embedded/cluster.ts';
import { findPrograms } from '../../db/embedded/programs.ts';

const account = await accountFor('/nonexistent');

/** The build that the run uses, if it is of this version, or else the one that qlr would find for it. */
async function binOf(major: number) {
  const find = () =>
    findPrograms(account, major).then(
      ({ bin }) => bin,
      () => undefined,
    );
  const chosen = await find();
  vi.stubEnv('QLR_POSTGRES_BIN', '');
  const bin = chosen ?? (await find());
  vi.unstubAllEnvs();
  if (!bin) console.warn(`PostgreSQL ${major} is not installed, so the tests that need it are skipped.`);
  return bin;
}

/** The folders of the oldest and the newest PostgreSQL that qlr is tested on. */
export const BINS = { 15: await binOf(15), 18: await binOf(18) };
