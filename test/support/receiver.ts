import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { Webhook } from 'standardwebhooks';
import { onTestFinished } from 'vitest';
import type { Api, Json } from './service.ts';

export const RECEIVER_HOST = { QLR_WEBHOOK_HOSTS: '127.0.0.1' };

/** A webhook's other end, on loopback, for the length of one test. */
export async function startReceiver() {
  const requests: { path: string; headers: Json; body: string }[] = [];
  let secret = '';
  const server = createServer(async (request, response) => {
    requests.push({ path: request.url ?? '', headers: request.headers, body: await text(request) });
    receiver.answer(response);
  });
  const listen = (port: number) => once(server.listen(port, '127.0.0.1'), 'listening');
  await listen(0);
  const { port } = server.address() as AddressInfo;
  const receiver = {
    url: `http://127.0.0.1:${port}/hook`,
    requests,
    answer: (response: ServerResponse): unknown => response.writeHead(204).end(),
    start: () => listen(port),
    stop: () => void server.close().closeAllConnections(),
    /** Each attempt's event, as the Standard Webhooks library reads it. It throws on a wrong signature. */
    events: (): Json[] => requests.map(({ body, headers }) => new Webhook(secret).verify(body, headers)),
    async register(api: Api, events: readonly string[]) {
      const made = await api.post('/v1/webhooks', { url: receiver.url, events });
      secret = made.secret;
      onTestFinished(async () => void (await api.request('DELETE', `/v1/webhooks/${made.id}`)));
      return { ...made, path: `/v1/webhooks/${made.id}` };
    },
  };
  onTestFinished(receiver.stop);
  return receiver;
}
