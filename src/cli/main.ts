import { readdirSync, readFileSync, statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { Command, CommanderError, Option } from 'commander';
import { isLitter, isZip } from '../folders/contents.ts';
import { SecondThread } from '../hosting/second-thread.ts';
import { isDiskFull } from '../records/disk-full.ts';
import { BATCH_KINDS } from '../records/kinds.ts';
import { Refusal } from '../records/refusal.ts';
import { EXAMPLES, examplesText } from './examples.ts';
import { plain } from './output.ts';
import { type OwnerFlags, pastTime, SETTINGS, wholeNumber } from './settings.ts';

// Each command imports its own code, so that `qlr reconcile` does not wait for the server's.

/** Below this, starting a thread costs more than it saves. */
const SECOND_THREAD_BYTES = 4 << 20;

// Compose files and shells leave unset variables as empty strings.
for (const [name, value] of Object.entries(process.env)) {
  if (value === '' && /^(QLR_|DATABASE_URL$|REDIS_URL$)/.test(name)) delete process.env[name];
}

const { version } = JSON.parse(readFileSync(new URL('../../../package.json', import.meta.url), 'utf8'));
const program = new Command('qlr')
  .description("Reconciles an owner's stock records with its depots'.")
  .version(version)
  .showHelpAfterError('(add --help for usage)')
  .exitOverride();

function command(usage: string, description: string, ...options: Option[]): Command {
  return options.reduce((all, option) => all.addOption(option), program.command(usage).description(description));
}

const ownerOptions = (): Option[] => [SETTINGS.owner(), SETTINGS.ownerAddress()];
const workerOptions = (): Option[] => [
  SETTINGS.databaseUrl(),
  SETTINGS.redisUrl(),
  SETTINGS.shards(),
  SETTINGS.lockSeconds(),
  SETTINGS.webhookHosts(),
];
const serveOptions = (): Option[] => [
  ...[
    SETTINGS.host(),
    SETTINGS.port(),
    SETTINGS.adminKey(),
    SETTINGS.workers(),
    SETTINGS.rateLimit(),
    SETTINGS.idleSeconds(),
    SETTINGS.corsOrigins(),
  ],
  ...ownerOptions(),
];
const signInOptions = (): Option[] => [
  ...[SETTINGS.publicUrl(), SETTINGS.oidcIssuer(), SETTINGS.oidcClientId(), SETTINGS.oidcClientSecret()],
  ...[SETTINGS.oidcScope(), SETTINGS.oidcPersonClaim(), SETTINGS.oidcRoleClaim(), SETTINGS.oidcRolePrefix()],
  SETTINGS.sessionMinutes(),
];
const clientOptions = (): Option[] => [SETTINGS.url(), SETTINGS.key()];

/** Roughly, to tell whether a second thread will pay. */
function folderBytes(path: string, depth = 2): number {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return (isZip(path) ? 10 : 1) * (stats?.size ?? 0);
  const names = depth > 0 ? readdirSync(path).filter((name) => !isLitter(name)) : [];
  return names.reduce((all, name) => all + folderBytes(join(path, name), depth - 1), 0);
}

command('reconcile <folder>', 'reconcile one folder or zip, with no server or database', ...ownerOptions())
  .option('--json', 'print the whole result as JSON')
  .option('--out <dir>', 'write every report and outbound record there')
  .option('--previous <folder>', "prove the books against last cycle's folder, as if that had been posted")
  .option(
    '--hold-mib <size>',
    'hold a larger folder in a temporary file, and not in memory',
    wholeNumber(0, 1_000_000),
    400,
  )
  .action(
    async (
      folder: string,
      flags: OwnerFlags & { json?: boolean; out?: string; previous?: string; holdMib: number },
    ) => {
      const thread =
        availableParallelism() > 1 && folderBytes(folder) > SECOND_THREAD_BYTES ? new SecondThread() : undefined;
      try {
        const { reconcileCommand } = await import('./commands/reconcile.ts');
        await reconcileCommand(folder, flags, { ric: flags.owner, addressCode: flags.ownerAddress }, thread);
      } finally {
        thread?.stop();
      }
    },
  );

command(
  'serve',
  'run the API, the workers and the workbench',
  SETTINGS.data(),
  ...serveOptions(),
  ...workerOptions(),
  ...signInOptions(),
  // On a terminal, a line for every request would scroll the one-time admin key out of sight.
  SETTINGS.logLevel(process.stderr.isTTY ? 'warn' : 'info'),
)
  .option('--no-worker', 'the API alone')
  .action(async (flags) => (await import('./commands/serve.ts')).serveCommand(flags));

command('worker', 'run a worker alone', SETTINGS.data(), ...workerOptions(), SETTINGS.logLevel()).action(
  async (flags) => (await import('./commands/worker.ts')).workerCommand(flags),
);

command('submit <folder>', 'send a folder or zip to a running service and print the summary', ...clientOptions())
  .option('--post', 'post the run, if it has no warnings')
  .option('--acknowledge', 'with --post, post it despite its warnings')
  .option('--json', 'print the whole result as JSON')
  .action(async (folder, flags) => (await import('./commands/submit.ts')).submitCommand(folder, flags));

// It takes no database from the environment, so that made-up data can never reach real books.
command(
  'demo',
  'serve a simulated year of several depots',
  ...serveOptions(),
  SETTINGS.lockSeconds(),
  SETTINGS.webhookHosts(),
  SETTINGS.logLevel('warn'),
)
  .option('--data <dir>', 'keep the demo there (default: a temporary folder)')
  .action(async (flags) => (await import('./commands/demo.ts')).demoCommand(flags));

command('verify', 'work a run out again from its stored inputs, and compare', SETTINGS.data(), SETTINGS.databaseUrl())
  .argument('<run>', "the run's id", wholeNumber(1, 2_147_483_647))
  .action(async (run, flags) => (await import('./commands/verify.ts')).verifyCommand(run, flags));

command('inspect <file>', 'show how the first records of a file would be read, and store nothing', SETTINGS.owner())
  .addOption(new Option('--kind <kind>', 'the batch kind (default: told from the content)').choices(BATCH_KINDS))
  .option('--as-of <date>', 'the day that short dates count back from (default: today)')
  .option('--layout <file>', 'a JSON file of layout overrides')
  .option('--mapping <file>', 'a JSON file that says which column is which; needs --kind')
  .option('--limit <n>', 'how many records', wholeNumber(1, 1000), 5)
  .option('--json', 'print JSON')
  .action(async (file, flags) => (await import('./commands/inspect.ts')).inspectCommand(file, flags));

command('backup <file>', 'write the embedded database to one file', SETTINGS.data()).action(async (file, flags) =>
  (await import('./commands/backup.ts')).backupCommand(file, flags),
);

command('restore <file>', 'restore a backup into a new data folder', SETTINGS.data()).action(async (file, flags) =>
  (await import('./commands/backup.ts')).restoreCommand(file, flags),
);

command('record-restore', 'audit a restore that was made by other means', SETTINGS.data(), SETTINGS.databaseUrl())
  .option('--taken-at <time>', 'when the backup was taken, such as 2026-06-01T02:00:00Z', pastTime)
  .action(async (flags) => (await import('./commands/backup.ts')).recordRestoreCommand(flags));

for (const each of program.commands) each.addHelpText('after', examplesText(EXAMPLES[each.name()] ?? []));
const firstSteps = ['demo', 'reconcile', 'serve', 'submit'].flatMap((name) => EXAMPLES[name]?.slice(0, 1) ?? []);
program.addHelpText('after', examplesText(firstSteps));

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'does not exist',
  ENOTDIR: 'is not a folder',
  EISDIR: 'is a folder, not a file',
  EEXIST: 'is a file, not a folder',
  EACCES: 'cannot be opened by this user',
};

function explain(error: unknown): string {
  if (error instanceof Refusal) return `${error.message} (${error.code})`;
  if (isDiskFull(error)) return 'The disk is full. Make room, and run the command again. (disk-full)';
  const { code = '', path, stack } = error as NodeJS.ErrnoException;
  return path && FILE_PROBLEMS[code] ? `${path} ${FILE_PROBLEMS[code]}.` : String(stack ?? error);
}

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else if ((error as NodeJS.ErrnoException).code !== 'EPIPE') {
    process.stderr.write(`qlr: ${plain(explain(error))}\n`);
    process.exitCode = 1;
  }
}
