import { Queue } from 'bullmq';
import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { rehearse, run } from '../../src/index.js';
import { taskKinds } from '../../src/study/task-kinds.js';
import { keys, prefix, queueName } from '../../src/tasks/queue/protocol.js';
import { causeway, eventually, finished, timeless } from '../support/commands.js';
import { folderWith } from '../support/tables.js';
import { bootstrapOf, doseStudy, everyKind } from '../support/workloads.js';
import { silentServer, startRedis } from './redis.js';

const leftOver = async (client) =>
  (await client.keys('*')).filter(
    (key) => !/^causeway:workers$|:(meta|id|events|marker|stalled-check|stalled)$/.test(key),
  );

test('every kind of task gives the local result on a queue, which is left clean', async () => {
  const redis = await startRedis();
  const [worker, client] = [await redis.worker(), redis.client()];
  const cases = [
    ...everyKind.map((text) => [run, text]),
    [rehearse, `${doseStudy(100)}estimate e: ate of t on y { using ipw }`],
  ];
  for (const [work, text] of cases) {
    const [here, there] = [
      await work('m.scm', { text, out: false }),
      await work('m.scm', { text, out: false, queue: redis.url }),
    ];
    expect(here.diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
    expect(timeless(there)).toEqual(timeless(here));
  }
  for (const name of taskKinds.keys()) expect(worker.stderr).toContain(`working on ${name} tasks`);
  expect(worker.stderr).not.toContain('failed');
  await eventually(async () => expect(await leftOver(client)).toEqual([]));
});

test('data travel to a worker once, however many tasks and batches use them', async () => {
  const redis = await startRedis();
  const client = redis.client();
  await redis.worker();
  const sent = async () => Number(/total_net_output_bytes:(\d+)/.exec(await client.info('stats'))[1]);
  const before = await sent();
  const text = bootstrapOf(64, 50_000).replace(
    'resamples: 64)',
    'resamples: 64), gps_stratified(resamples: 64, strata: 5), gps_weighted(variance: bootstrap, resamples: 20)',
  );
  expect((await run('m.scm', { text, out: false, queue: redis.url })).results).toHaveLength(3);
  // Two columns of the design, the dose, its level and the outcome.
  expect((await sent()) - before).toBeLessThan(1.2 * 5 * 8 * 50_000);
});

test('a worker that is killed and a Redis that restarts empty lose nothing, and count nothing twice', async () => {
  const redis = await startRedis();
  const text = bootstrapOf(20_000);
  const first = await redis.worker();
  let done = 0;
  const running = run('m.scm', { text, out: false, queue: redis.url, onProgress: ({ fraction }) => (done = fraction) });
  await eventually(() => expect(done).toBeGreaterThan(0.1));
  first.child.kill('SIGKILL');
  const second = await redis.worker();
  await eventually(() => expect(done).toBeGreaterThan(0.4));
  await redis.kill();
  expect(done).toBeLessThan(1);
  await redis.launch();
  expect(timeless(await running)).toEqual(timeless(await run('m.scm', { text, out: false })));
  expect(second.stderr).toContain('again');
});

test('the ticket of a killed worker goes to another while Redis stays up', async () => {
  const redis = await startRedis();
  const [first, text] = [await redis.worker(), bootstrapOf(4000)];
  const running = run('m.scm', { text, out: false, queue: redis.url });
  await eventually(() => expect(first.stderr).toContain('working on'));
  first.child.kill('SIGKILL');
  await redis.worker();
  expect(timeless(await running)).toEqual(timeless(await run('m.scm', { text, out: false })));
});

test('a cancel reaches the workers', async () => {
  const redis = await startRedis();
  const [worker, client] = [await redis.worker(), redis.client()];
  const text = `${doseStudy(200)}estimate e: ate of t on y { using tarnet(epochs: 1000000, patience: 1000000) }`;
  const running = causeway(['run', folderWith({ 'm.scm': text })('m.scm'), '--queue', redis.url]);
  await eventually(() => expect(worker.stderr).toContain('working on arm network'));
  running.child.kill('SIGINT');
  expect(await running.ended).toBe(130);
  await eventually(() => expect(worker.stderr).toContain('its tasks were stopped'));
  await eventually(async () => expect(await leftOver(client)).toEqual([]));
});

test('a queue with no worker, with one of another version, or that cannot be reached says so', async () => {
  const redis = await startRedis();
  const attempt = (queue) => run('m.scm', { text: bootstrapOf(20), out: false, queue });
  const silent = await silentServer();
  await Promise.all([
    expect(attempt(redis.url)).rejects.toThrow(
      `has no worker. Start one on any machine with: causeway worker --queue ${redis.url}`,
    ),
    expect(attempt(`redis://127.0.0.1:${silent.port}`)).rejects.toThrow('does not answer as Redis does'),
  ]);
  await redis
    .client()
    .hset(keys.workers, 'other', JSON.stringify({ version: '9.9.9', jobs: 1, seen: Date.now() / 1000 }));
  await expect(attempt(redis.url)).rejects.toThrow('run Causeway 9.9.9');
  await redis.kill();
  await expect(attempt(redis.url)).rejects.toThrow(/cannot be used: .*ECONNREFUSED/);
  await expect(attempt(redis.url.replace('redis:', 'http:'))).rejects.toThrow('A queue is written as');
});

test('a worker refuses a ticket that is malformed, of an unknown kind or of another version', async () => {
  const redis = await startRedis();
  const worker = await redis.worker();
  const queue = new Queue(queueName, { prefix, connection: { host: '127.0.0.1', port: redis.port } });
  const sound = {
    version: queueName.slice(6),
    run: randomUUID(),
    name: 'repeat',
    data: '0'.repeat(64),
    seed: 1,
    indices: [0],
  };
  for (const changes of [{ version: '0.0.0' }, { name: './other.js' }, { tensorflowPath: 'elsewhere' }])
    await queue.add('task', { ...sound, ...changes });
  await queue.close();
  await eventually(() => expect(worker.stderr.match(/Refused/g)).toHaveLength(3));
});

test('TLS and a password work, an unknown certificate does not, and the password is never shown or stored', async () => {
  const path = folderWith({ 'm.scm': bootstrapOf(40, 200) });
  const tls = { cert: path('cert.pem'), key: path('key.pem') };
  const subject = ['-subj', '/CN=test', '-addext', 'subjectAltName=IP:127.0.0.1'];
  execFileSync(
    'openssl',
    ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-days', '1', '-keyout', tls.key, '-out', tls.cert, ...subject],
    { stdio: 'ignore' },
  );
  const redis = await startRedis({ password: 'hush@hush', tls });
  const trust = { NODE_EXTRA_CA_CERTS: tls.cert };
  const worker = await redis.worker(trust);
  const attempt = (queue, env) =>
    finished(['run', path('m.scm'), '--json', '--queue', queue], { env: { ...process.env, ...env } });
  const outcomes = await Promise.all([
    attempt(redis.url, trust),
    attempt(redis.url.replace(/:hush.*@/, ''), { ...trust, CAUSEWAY_QUEUE_PASSWORD: 'hush@hush' }),
    attempt(redis.url),
    attempt(redis.url.replace('%40', 'x'), trust),
    attempt(`${redis.url}/hush`, trust),
  ]);
  expect(outcomes.map(({ code }) => code)).toEqual([0, 0, 1, 1, 2]);
  expect([outcomes[2].stderr, outcomes[3].stderr]).toEqual([
    expect.stringContaining('certificate'),
    expect.stringContaining('WRONGPASS'),
  ]);
  const stored = readdirSync(path('.causeway')).map((folder) =>
    readFileSync(path(`.causeway/${folder}/run.json`), 'utf8'),
  );
  expect(JSON.stringify([outcomes, stored, worker.stderr])).not.toContain('hush');
});
