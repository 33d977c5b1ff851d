import createClient from 'openapi-fetch';
import createHooks from 'openapi-react-query';
import type { Glance } from '../../../src/intake/glance-types.ts';
import { endOf, LONGEST_NAME } from '../../../src/records/text.ts';
import { onScreen } from '../lib/on-screen.ts';
import type { components, paths } from './generated/schema.ts';
import { credentialHeader, forgetCredential } from './key.ts';

export type Schemas = components['schemas'];

/** A refusal by the service, or a failure to reach it (status 0). */
export class ApiError extends Error {
  constructor(
    message: string,
    readonly status: number,
    readonly requestId?: string,
    readonly code?: string,
  ) {
    super(message);
  }
}

/** The answer to `Prefer: respond-async` for a listing that is not sorted yet. */
export class BeingPrepared extends Error {
  constructor(readonly retrySeconds: number) {
    super('The list is being prepared.');
  }
}

export const RESPOND_ASYNC = { prefer: 'respond-async' };

const unreachable = (): ApiError =>
  new ApiError('The service did not answer. Check the connection, then try again.', 0);

function refusal(status: number, body: string): ApiError {
  if (status === 401) forgetCredential();
  try {
    const { detail, requestId, code } = JSON.parse(body) as Schemas['Problem'];
    return new ApiError(onScreen(detail), status, requestId, code);
  } catch {
    // A proxy's own error page is no problem document.
    return new ApiError(`The service answered with status ${status}.`, status);
  }
}

export const api = createClient<paths>();
api.use({
  onRequest({ request }) {
    if (!request.headers.has('authorization')) request.headers.set(...credentialHeader());
  },
  async onResponse({ request, response }) {
    if (response.status === 202 && request.headers.has('prefer'))
      throw new BeingPrepared(Number(response.headers.get('retry-after') ?? 1));
    if (!response.ok) throw refusal(response.status, await response.text());
  },
  onError: ({ request }) => (request.signal.aborted ? undefined : unreachable()),
});

export const { useQuery: useApi } = createHooks(api);

/** A refusal has been thrown by now, so an answer always has its data. */
export async function dataOf<Data>(answer: Promise<{ data?: Data }>): Promise<Data> {
  return (await answer).data as Data;
}

export async function everyPage<Page extends { items: unknown[]; next: string | null }>(
  read: (paging: { cursor?: string; limit: number }) => Promise<{ data?: Page }>,
): Promise<Page> {
  const all = await dataOf(read({ limit: 1000 }));
  while (all.next) {
    const page = await dataOf(read({ limit: 1000, cursor: all.next }));
    all.items.push(...page.items);
    all.next = page.next;
  }
  return all;
}

/** A link cannot carry the key, so the file is fetched and then handed to the browser. */
export async function save(answer: Promise<{ data?: Blob; response: Response }>): Promise<void> {
  const { data, response } = await answer;
  const link = document.createElement('a');
  link.href = URL.createObjectURL(data ?? new Blob());
  const disposition = response.headers.get('content-disposition') ?? '';
  const encoded = /filename\*=UTF-8''(\S+)/.exec(disposition)?.[1];
  link.download = encoded ? decodeURIComponent(encoded) : (/filename="(.+?)"/.exec(disposition)?.[1] ?? 'download');
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export type BatchOptions = NonNullable<paths['/v1/batches/{kind}']['post']['parameters']['query']>;

/** By XMLHttpRequest, because fetch does not report how much has been sent. */
export function sendBatch(
  kind: Schemas['BatchKind'],
  file: Blob,
  options: BatchOptions,
  onProgress: (share: number) => void,
): Promise<{ batch: Schemas['Batch']; repeated: boolean }> {
  const given = Object.entries(options).flatMap(([name, value]) => (value === undefined ? [] : [[name, `${value}`]]));
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open('POST', `/v1/batches/${kind}?${new URLSearchParams(given)}`);
    request.setRequestHeader(...credentialHeader());
    request.setRequestHeader('content-type', 'application/octet-stream');
    request.upload.onprogress = ({ loaded, total }) => onProgress(total ? loaded / total : 0);
    request.onerror = () => reject(unreachable());
    request.onload = () => {
      if (request.status >= 300) reject(refusal(request.status, request.responseText));
      else resolve({ batch: JSON.parse(request.responseText), repeated: request.status === 200 });
    };
    request.send(file);
  });
}

type InspectOptions = paths['/v1/inspect']['post']['parameters']['query'];

const withFile = (file: Blob) => ({
  headers: { 'content-type': 'application/octet-stream' },
  body: '',
  bodySerializer: () => file,
});

export function inspect(file: Blob, query: InspectOptions, signal?: AbortSignal) {
  return dataOf(api.POST('/v1/inspect', { params: { query }, ...withFile(file), signal }));
}

export function glance(file: Blob, query: { columns?: string }): Promise<Glance> {
  return dataOf(api.POST('/v1/glance', { params: { query }, ...withFile(file) })) as Promise<Glance>;
}

export function attach(id: number, file: File) {
  return dataOf(
    api.POST('/v1/cases/{id}/attachments', {
      params: { path: { id }, query: { name: endOf(file.name, LONGEST_NAME) } },
      ...withFile(file),
    }),
  );
}

export type Inspection = Awaited<ReturnType<typeof inspect>>;
