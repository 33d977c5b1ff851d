import { BUCKETS } from '../chunks/hash.ts';
import type { SecondThread } from '../hosting/second-thread.ts';
import { openShelfFile, shelfIn } from '../hosting/shelf-file.ts';
import { type FileJob, THREAD_JOBS } from '../hosting/thread-jobs.ts';
import { sum } from '../records/collections.ts';
import { KIND_RULES } from '../records/kinds.ts';
import { bucketCounter, type Executor } from '../runs/local.ts';
import { type BatchFile, shownPath } from './folder.ts';
import type { Progress } from './progress.ts';

/** A table's bytes take about this many times as long to read as those of 80-column records. */
const TABLE_COST = 9;
/** What gzip leaves of records is about this many times smaller. */
const GZIP_FACTOR = 6;

type Share = (FileJob & { isTable: boolean; cost: number })[];

const bytesOf = ({ path, bytes }: BatchFile): number => (/\.gz$/i.test(path) ? GZIP_FACTOR : 1) * bytes;
const costOf = (share: Share): number => sum(share, (file) => file.cost);

/** Each thread compiles the code that it runs, so one takes the tables and one the records, if that is even enough. */
function inTwoShares(files: Share): [Share, Share] {
  const byForm: [Share, Share] = [files.filter((file) => file.isTable), files.filter((file) => !file.isTable)];
  const even: [Share, Share] = [[], []];
  for (const file of files.toSorted((a, b) => b.cost - a.cost))
    even[costOf(even[1]) < costOf(even[0]) ? 1 : 0].push(file);
  const longer = ([a, b]: [Share, Share]): number => Math.max(costOf(a), costOf(b));
  return byForm[0].length > 0 && longer(byForm) <= 1.2 * longer(even) ? byForm : even;
}

export interface ExecutorSettings {
  thread: SecondThread | undefined;
  keepLines: boolean;
  /** Files that come to more than this are held in a temporary file. */
  memoryBytes: number;
}

/** Does the work of `qlr reconcile` on this thread, and on a second if there is one. */
export function executorOf(
  all: readonly BatchFile[],
  { thread, keepLines, memoryBytes }: ExecutorSettings,
  progress: Progress,
): Executor<BatchFile> {
  const shelf = sum(all, bytesOf) > memoryBytes ? openShelfFile() : undefined;
  return {
    shelf: shelf && shelfIn(shelf),
    async load(jobs) {
      progress.show('Reading files');
      const files = jobs.map(({ batch, options }) => {
        const isTable = !KIND_RULES[batch.kind].records;
        const cost = (isTable ? TABLE_COST : 1) * bytesOf(batch);
        return { path: shownPath(batch), address: batch.address, options, isTable, cost };
      });
      const [ours, theirs] = thread ? inTwoShares(files) : [files, []];
      const results = await Promise.all([
        theirs.length > 0 ? thread?.run('loadFiles', { files: theirs, shelf }) : [],
        THREAD_JOBS.loadFiles({ files: ours, shelf }),
      ]);
      const loaded = results.flat();
      return files.map((file) => {
        const batch = loaded[[...theirs, ...ours].indexOf(file)] ?? null;
        progress.warn(file.path, batch?.warnings ?? []);
        return batch;
      });
    },
    reconcile(work) {
      progress.show('Reconciling');
      const job = { ...work, keepLines: keepLines || work.keepLines, next: bucketCounter(0), end: BUCKETS };
      const input = { job, shelf };
      return Promise.all([...(thread ? [thread.run('reconcile', input)] : []), THREAD_JOBS.reconcile(input)]);
    },
  };
}
