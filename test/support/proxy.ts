import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

export interface TestProxy {
  /** The server's URL with the proxy's port. */
  url: string;
  /** Cuts every open connection. New ones still pass. */
  cut(): void;
  /**
   * Cuts the next connection on which a client sends these bytes, and settles then. The server never sees their end,
   * unless `deliver` is set: then it acts on them, and only its answer is lost.
   */
  cutWhen(bytes: string | Buffer, options?: { deliver?: boolean }): Promise<void>;
  stop(): Promise<void>;
}

/** A TCP proxy to a server that the test started on loopback. */
export async function startProxy(serverUrl: string): Promise<TestProxy> {
  const url = new URL(serverUrl);
  if (url.hostname !== '127.0.0.1') throw new Error(`The proxy serves 127.0.0.1 only, not ${url.hostname}.`);
  const port = Number(url.port);
  const sockets = new Set<Socket>();
  let trap: { bytes: Buffer; deliver: boolean; sprung(): void } | undefined;

  const proxy = createServer({ noDelay: true }, (client) => {
    const server = connect({ port, host: '127.0.0.1', noDelay: true });
    const sever = () => {
      client.destroy();
      server.destroy();
    };
    for (const socket of [client, server]) {
      sockets.add(socket);
      socket.on('error', sever).on('close', () => sockets.delete(socket));
    }
    server.pipe(client);
    server.on('drain', () => client.resume());
    client.on('end', () => server.end());

    // The bytes may straddle two chunks.
    let tail = Buffer.alloc(0);
    client.on('data', (chunk: Buffer) => {
      const seen = trap ? Buffer.concat([tail, chunk]) : Buffer.alloc(0);
      if (!trap || !seen.includes(trap.bytes)) {
        tail = seen.subarray(Math.max(0, seen.length - (trap?.bytes.length ?? 0) + 1));
        if (!server.write(chunk)) client.pause();
        return;
      }
      const { deliver, sprung } = trap;
      trap = undefined;
      if (!deliver) {
        sever();
        return sprung();
      }
      server.unpipe(client);
      server.once('data', sever).once('close', sever).once('close', sprung).resume().write(chunk);
    });
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  url.port = String((proxy.address() as AddressInfo).port);

  const cut = () => {
    for (const socket of sockets) socket.destroy();
  };
  return {
    url: url.href,
    cut,
    cutWhen: (bytes, { deliver = false } = {}) =>
      new Promise((sprung) => {
        trap = { bytes: Buffer.from(bytes), deliver, sprung };
      }),
    async stop() {
      const closed = once(proxy.close(), 'close');
      cut();
      await closed;
    },
  };
}
