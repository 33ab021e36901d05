// Whole commands on one job, on two, and through a queue. It needs two idle cores, and redis-server.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { run } from '../src/index.js';
import { bootstrapOf, doseStudy } from '../test/support/workloads.js';
import { chosen, folder } from './fitting.js';
import { median, report } from './report.js';

const cases = {
  bootstrap: ['run', bootstrapOf(20_000, 20_000)],
  rehearsal: ['rehearse', `${doseStudy(3000)}estimate e: ate of t on y { using ipw, aipw }`, '--repeats', '2500'],
  ensemble: ['run', `${doseStudy(3000)}estimate e: cate of t on y { using tarnet(folds: 6) }`],
  short: ['run', `${doseStudy(3000)}estimate e: ate of t on y { using ipw, aipw }`],
};

function secondsOf([command, text, ...flags], jobs) {
  writeFileSync(join(folder, 'm.scm'), text);
  const started = performance.now();
  const { status, stderr } = spawnSync(process.execPath, [
    'bin/causeway.js',
    command,
    join(folder, 'm.scm'),
    ...flags,
    '--jobs',
    jobs,
  ]);
  if (status !== 0) throw new Error(String(stderr));
  return (performance.now() - started) / 1000;
}

async function started(program, words, sign) {
  const child = spawn(program, words);
  process.on('exit', () => child.kill());
  await new Promise((ready) =>
    [child.stdout, child.stderr].forEach((stream) =>
      stream.on('data', (chunk) => chunk.includes(sign) && ready(undefined)),
    ),
  );
  return child;
}

/** Many small batches, whose tasks cost next to nothing, so that the time is the queue's own. */
async function costOfQueue() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  probe.close();
  const queue = `redis://127.0.0.1:${port}`;
  const server = await started(
    'redis-server',
    ['--bind', '127.0.0.1', '--port', port, '--save', '', '--dir', folder],
    'Ready',
  );
  const worker = await started(
    process.execPath,
    ['bin/causeway.js', 'worker', '--queue', queue, '--jobs', '4'],
    'working',
  );
  const [batches, tickets] = [60, 64];
  const text = `${doseStudy(100)}estimate e: ate of d on y { adjust x using ${Array(batches).fill(`gps_weighted(variance: bootstrap, resamples: ${tickets})`)} }`;
  const timed = async (options) => {
    const [wall, cpu] = [performance.now(), process.cpuUsage()];
    await run('m.scm', { text, out: false, jobs: 1, ...options });
    const { user, system } = process.cpuUsage(cpu);
    return { wall: performance.now() - wall, cpu: (user + system) / 1000 };
  };
  await timed({});
  const [here, there] = [await timed({}), await timed({ queue })];
  const redis = /used_cpu_sys:(\S+)\s+used_cpu_user:(\S+)/.exec(
    String(spawnSync('redis-cli', ['-h', '127.0.0.1', '-p', port, 'info', 'cpu']).stdout),
  );
  for (const child of [worker, server]) child.kill();
  const count = batches * tickets;
  return {
    'wall, over local': (there.wall - here.wall) / count,
    submitter: there.cpu / count,
    Redis: (1000 * (Number(redis[1]) + Number(redis[2]))) / count,
  };
}

const rows = {};
for (const name of chosen(Object.keys(cases)).filter((own) => own in cases)) {
  const rounds = Array.from({ length: name === 'short' ? 9 : 3 }, () =>
    ['1', '2'].map((jobs) => secondsOf(cases[name], jobs)),
  );
  const [one, two] = [0, 1].map((i) => median(rounds.map((round) => round[i])));
  rows[name] = { 'one job': one, 'two jobs': two, 'speed-up': one / two };
}
report('Seconds of the whole command', rows);
if (chosen(['queue']).includes('queue')) report('Milliseconds for each ticket', { queue: await costOfQueue() });
