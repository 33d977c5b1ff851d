import { readdir, realpath } from 'node:fs/promises';
import { delimiter, dirname, isAbsolute, join, resolve } from 'node:path';
import { type Refusal, refusal } from '../../src/records/refusal.ts';
import { OLDEST_POSTGRES } from '../versions.ts';
import { inspectBuild, type Programs, type SystemUser } from './build.ts';
import { packagedPrograms } from './packaged.ts';

/** Where packages put PostgreSQL without adding it to PATH: a folder, and the names in it that hold a `bin`. */
const INSTALLS: [parent: string, name: RegExp][] =
  process.platform === 'win32'
    ? [[join(process.env.ProgramFiles ?? 'C:\\Program Files', 'PostgreSQL'), /^\d+$/]]
    : [
        ['/usr/lib/postgresql', /^\d+$/],
        ['/usr', /^pgsql-\d+$/],
        ['/opt/homebrew/opt', /^postgresql@\d+$/],
        ['/usr/local/opt', /^postgresql@\d+$/],
        ['/home/linuxbrew/.linuxbrew/opt', /^postgresql@\d+$/],
      ];

/**
 * The build that QLR_POSTGRES_BIN names, which is never passed over; or else the machine's; or else the npm package's.
 * A data folder opens only in the `major` version that made it. A new one has none.
 */
export async function findPrograms(account: SystemUser, major?: number): Promise<Programs> {
  const reasons: string[] = [];
  const suitable = async (finding: Promise<Programs>): Promise<Programs | undefined> => {
    try {
      const found = await finding;
      if (major ? found.major === major : found.major >= OLDEST_POSTGRES) return found;
      reasons.push(`${found.bin} has ${found.version}`);
    } catch (error) {
      reasons.push((error as Error).message.trim());
    }
    return undefined;
  };
  const wanted = `PostgreSQL ${major ?? `${OLDEST_POSTGRES} or later`} runs${account ? ` as user ${account.uid}` : ''}`;

  const chosen = process.env.QLR_POSTGRES_BIN;
  if (chosen) {
    const found = await suitable(inspectBuild(resolve(chosen), account));
    if (found) return found;
    throw unavailable(`QLR_POSTGRES_BIN must name a folder where ${wanted} (${reasons[0]})`, major);
  }
  for (const bin of await machineFolders()) {
    const found = await suitable(inspectBuild(bin, account));
    if (found) return found;
  }
  const packaged = await suitable(packagedPrograms(account));
  if (packaged) return packaged;
  throw unavailable(`no folder was found where ${wanted} (${reasons.join('; ')})`, major);
}

function unavailable(why: string, major: number | undefined): Refusal {
  const [apt, conda, brew] = major ? [`-${major}`, `=${major}`, `@${major}`] : ['', '', '@18'];
  const install = `Install it with "apt install postgresql${apt}", "conda install -c conda-forge postgresql${conda}" or "brew install postgresql${brew}"`;
  const advice = major
    ? `The data folder was made by PostgreSQL ${major}, and opens in no other. ${install}. qlr backup and qlr restore can then move it to another version.`
    : `${install}, or set DATABASE_URL to use a server of your own.`;
  return refusal('postgres-unavailable', `The embedded PostgreSQL cannot start: ${why}. ${advice}`);
}

/** The folders that hold a `postgres`, in order of preference. */
async function machineFolders(): Promise<string[]> {
  const searched = process.env.QLR_POSTGRES_PATH?.split(delimiter).map((it) => resolve(it)) ?? (await usualFolders());
  const program = process.platform === 'win32' ? 'postgres.exe' : 'postgres';
  // A link in PATH leads to the folder that has the other programs too.
  const found = await Promise.all(searched.map((bin) => realpath(join(bin, program)).then(dirname, () => null)));
  return [...new Set(found.filter((bin) => bin !== null))];
}

/** PATH, which has an active conda environment in it, and then the packages' own folders from the newest down. */
async function usualFolders(): Promise<string[]> {
  const installed: { bin: string; major: number }[] = [];
  for (const [parent, pattern] of INSTALLS) {
    for (const name of await readdir(parent).catch(() => [])) {
      if (pattern.test(name))
        installed.push({ bin: join(parent, name, 'bin'), major: Number(name.replace(/\D/g, '')) });
    }
  }
  const onPath = process.env.PATH?.split(delimiter).filter(isAbsolute) ?? [];
  return [...onPath, ...installed.sort((a, b) => b.major - a.major).map(({ bin }) => bin)];
}
