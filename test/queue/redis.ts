import { Redis } from 'ioredis';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished } from 'vitest';
import { causeway, eventually, start } from '../support/commands.js';
import { folderWith } from '../support/tables.js';

/** A server of the test's own on loopback, which takes connections and says nothing. */
export async function silentServer() {
  const sockets = [];
  const server = createServer((socket) => sockets.push(socket)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const close = () => {
    for (const socket of sockets) socket.destroy();
    return new Promise((done) => server.close(done));
  };
  onTestFinished(close);
  return { port: server.address().port, close };
}

/** Debian's redis-server on loopback, keeping nothing on disk. `tls` has the paths of a certificate and its key. */
export async function startRedis({ password = '', tls = undefined } = {}) {
  const { port, close } = await silentServer();
  await close();
  const ports = tls
    ? [
        '--port',
        0,
        '--tls-port',
        port,
        '--tls-cert-file',
        tls.cert,
        '--tls-key-file',
        tls.key,
        '--tls-auth-clients',
        'no',
      ]
    : ['--port', port];
  const flags = ['--bind', '127.0.0.1', ...ports, '--save', '', '--dir', folderWith()(), '--requirepass', password].map(
    String,
  );
  let server;
  const launch = async () => {
    server = start('redis-server', flags);
    await eventually(() => expect(server.stdout).toContain('Ready to accept'));
  };
  const kill = () => server.child.kill('SIGKILL') && server.ended;
  await launch();
  const url = `redis${tls ? 's' : ''}://${password && `:${encodeURIComponent(password)}@`}127.0.0.1:${port}`;
  return {
    url,
    port,
    kill,
    launch,
    client() {
      const client = new Redis(url).on('error', () => {});
      onTestFinished(() => client.disconnect());
      return client;
    },
    async worker(env = {}) {
      const worker = causeway(['worker', '--queue', url, '--jobs', '1'], { env: { ...process.env, ...env } });
      await eventually(() => expect(worker.stderr).toContain('is working for'));
      return worker;
    },
  };
}
