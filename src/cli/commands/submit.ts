import { Readable } from 'node:stream';
import { readCopies } from '../../hosting/files.ts';
import type { Proof } from '../../qlr/proof-summary.ts';
import { KIND_RULES } from '../../records/kinds.ts';
import { Refusal, refusal } from '../../records/refusal.ts';
import { endOf, LONGEST_NAME } from '../../records/text.ts';
import { Client, type Work } from '../client.ts';
import { type BatchFile, type Folder, readFolder } from '../folder.ts';
import { jsonList, print, proofText, remarksText } from '../output.ts';
import { Progress } from '../progress.ts';
import type { ClientFlags } from '../settings.ts';

interface AnsweredRun extends Work {
  accountable: boolean;
  proof?: Proof | null;
  summary: { f024e: unknown; f024c: unknown };
}

type AnsweredBatch = Work & { name: string | null; rejected: number };
type AnsweredReject = { kind: string; file?: string; line: number; message: string };

async function loadFiles(
  client: Client,
  { request }: Folder,
  files: BatchFile[],
  progress: Progress,
): Promise<AnsweredBatch[]> {
  const sent: { id: number; name: string }[] = [];
  for (const { kind, name, address, bytes, cutoff, append, mapping } of files.filter((file) => file.bytes > 0)) {
    let read = 0;
    async function* pieces(): AsyncGenerator<Buffer> {
      for await (const piece of readCopies(address)) {
        read += piece.length;
        progress.show(`Sending ${name}`, read / bytes);
        yield piece;
      }
    }
    const { records, announces, namesActivity } = KIND_RULES[kind];
    const query = {
      name: endOf(name, LONGEST_NAME),
      asOf: records ? request.postingDate : undefined,
      cutoff,
      append: append || undefined,
      restart: (KIND_RULES[kind].needsCutoff && !append) || undefined,
      columns: mapping ? JSON.stringify(mapping) : undefined,
      expectedCount: announces === 'dzh' ? request.expectedCount : undefined,
      ric: namesActivity ? request.ric : undefined,
    };
    sent.push({ name, id: (await client.upload(kind, query, Readable.from(pieces()))).id });
  }
  const loaded: AnsweredBatch[] = [];
  for (const { id, name } of sent) {
    const batch = await client.settled<AnsweredBatch>(`/v1/batches/${id}`, (work) =>
      progress.show(`Loading ${name}`, work.progress),
    );
    progress.warn(name, batch.warnings);
    // An idle month's history is an empty file.
    if (batch.error?.code === 'empty-file') await client.send('DELETE', `/v1/batches/${id}`);
    else if (batch.status === 'loaded') loaded.push(batch);
    else
      throw new Refusal(
        batch.error?.code ?? batch.status,
        `${name} (batch ${id}): ${batch.error?.message ?? 'It was withdrawn.'}`,
      );
  }
  return loaded;
}

async function* rejectsOf(client: Client, batches: AnsweredBatch[]): AsyncGenerator<AnsweredReject> {
  for (const { id, name } of batches.filter(({ rejected }) => rejected > 0)) {
    for await (const reject of client.list<AnsweredReject>(`/v1/batches/${id}/rejects`, { status: 'open' }))
      yield { ...reject, file: name ?? undefined };
  }
}

async function* resultJson(
  client: Client,
  { summary, ...run }: AnsweredRun,
  batches: AnsweredBatch[],
): AsyncGenerator<string> {
  yield JSON.stringify({ ...run, f024e: summary.f024e, f024c: summary.f024c }).slice(0, -1);
  yield* jsonList('rejects', rejectsOf(client, batches));
  yield* jsonList('lines', client.list(`/v1/runs/${run.id}/lines`));
  yield* jsonList('transactions', client.list(`/v1/runs/${run.id}/transactions`));
  yield '}\n';
}

async function* summaryText(
  client: Client,
  run: AnsweredRun,
  batches: AnsweredBatch[],
  url: string,
): AsyncGenerator<string> {
  for (const name of run.accountable ? ['F-024E', 'F-024C'] : ['F-024C']) {
    yield `${await client.send('GET', `/v1/runs/${run.id}/reports/${name}`, { format: 'text' })}\n`;
  }
  const rejects: AnsweredReject[] = [];
  for await (const reject of rejectsOf(client, batches)) rejects.push(reject);
  yield proofText(run.proof);
  yield remarksText({
    warnings: run.warnings,
    rejects,
    rejected: rejects.length,
    moreRejects: 'the workbench and F-122 list them all',
  });
  yield `Run ${run.id} is ${run.status === 'posted' ? 'posted' : 'a preview; nothing is posted yet'}: ${url.replace(/\/$/, '')}/runs/${run.id}\n`;
}

export async function submitCommand(
  path: string,
  flags: ClientFlags & { post?: boolean; acknowledge?: boolean; json?: boolean },
): Promise<void> {
  const key = flags.key ?? process.env.QLR_ADMIN_KEY;
  if (!key) throw refusal('no-key', 'Give an API key with --key, QLR_KEY or QLR_ADMIN_KEY.');
  const folder = await readFolder(path);
  const client = new Client(flags.url, key);
  const me = await client.get<{ owner: string; role: string }>('/v1/me');
  if (folder.owner && folder.owner !== me.owner) {
    throw refusal('other-owner', `The folder is ${folder.owner}'s, and the service keeps the books of ${me.owner}.`);
  }
  if (me.role !== 'monitor' && me.role !== 'admin')
    throw refusal('forbidden', `It takes a monitor's or an admin's key to start a run, not a ${me.role}'s.`);

  const progress = new Progress();
  progress.leaveOut(path, folder.leftOut);
  try {
    // Layouts belong to an activity, and must be in place before its records are read.
    const { layouts, partners } = folder;
    const first = layouts || partners ? folder.files.filter(({ kind }) => kind === 'activities') : [];
    const batches = await loadFiles(client, folder, first, progress);
    if (layouts || partners) await client.call('PUT', `/v1/activities/${folder.request.ric}`, { layouts, partners });
    batches.push(
      ...(await loadFiles(
        client,
        folder,
        folder.files.filter((file) => !first.includes(file)),
        progress,
      )),
    );

    const { id } = await client.call('POST', '/v1/runs', folder.request);
    let run = await client.settled<AnsweredRun>(`/v1/runs/${id}`, (work) =>
      progress.show('Reconciling', work.progress),
    );
    if (run.status === 'failed') throw new Refusal(run.error?.code ?? 'failed', `Run ${id}: ${run.error?.message}`);
    try {
      if (flags.post)
        run = await client.call<AnsweredRun>('POST', `/v1/runs/${id}/post`, { acknowledge: flags.acknowledge });
    } finally {
      progress.clear();
      await print(flags.json ? resultJson(client, run, batches) : summaryText(client, run, batches, flags.url));
    }
  } finally {
    progress.clear();
  }
}
