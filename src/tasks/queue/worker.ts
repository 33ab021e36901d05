// Takes tickets from a queue, and runs each in a helper process, so that this one always answers Redis in time.
import { createIORedisClient, Worker, type Job } from 'bullmq';
import type { Redis } from 'ioredis';
import { randomUUID } from 'node:crypto';
import { version } from '../../model/version.js';
import { counted, whole } from '../../wording/phrases.js';
import { digestOf, joined, type Packed } from '../codec.js';
import type { BackendRequest } from '../context.js';
import { Helper, TaskFault } from '../helper.js';
import { Address } from './address.js';
import {
  keys,
  lifetimes,
  manifest,
  prefix,
  queueName,
  serverTime,
  ticket,
  type Presence,
  type Reply,
  type Ticket,
} from './protocol.js';

/** In milliseconds: between signs of life and checks for a cancel; and before a dead worker's ticket goes to another. */
const pace = { beat: 500, lock: 5000 };

interface Slot {
  helper: Helper;
  /** The run that it last worked for, and the batch that it has loaded. */
  run?: string;
  batch?: string;
  isBusy: boolean;
}

export interface WorkerSettings {
  jobs: number;
  /** A ticket chooses among this machine's back ends, and never says where code is. */
  backend: BackendRequest;
  /** The names of the tasks that its helpers can run. */
  kinds: Pick<ReadonlySet<string>, 'has'>;
  log: (line: string) => void;
}

export class QueueWorker {
  private readonly id = randomUUID();
  private slots: Slot[] = [];
  /** For each run, its pieces of data by their digests. */
  private readonly runs = new Map<string, Map<string, Promise<Buffer>>>();
  private readonly worker: Worker;
  private readonly timer: NodeJS.Timeout;

  private constructor(
    private readonly redis: Redis,
    private readonly settings: WorkerSettings,
  ) {
    this.worker = new Worker(queueName, (job) => this.take(job), {
      connection: createIORedisClient(redis),
      prefix,
      concurrency: settings.jobs,
      lockDuration: pace.lock,
      stalledInterval: pace.lock / 2,
      runRetryDelay: 1000,
      skipVersionCheck: true,
    });
    this.worker.on('error', () => undefined);
    this.timer = setInterval(() => void (redis.status === 'ready' && this.beat().catch(() => undefined)), pace.beat);
  }

  static async start(url: string, settings: WorkerSettings): Promise<QueueWorker> {
    const address = new Address(url);
    const redis = await address.connect({ maxRetriesPerRequest: null });
    const worker = new QueueWorker(redis, settings);
    await worker.beat();
    redis.on('ready', () => settings.log(`Connected to ${address.shown} again.`));
    settings.log(`Causeway ${version} is working for ${address.shown}, with ${counted(settings.jobs, 'job')}.`);
    return worker;
  }

  /** Tickets in hand go to other workers. */
  async stop(): Promise<void> {
    clearInterval(this.timer);
    for (const { helper } of this.slots) helper.stop();
    if (this.redis.status === 'ready') await this.redis.hdel(keys.workers, this.id);
    void this.worker.close(true).catch(() => undefined);
    this.redis.disconnect();
  }

  /** Says that this worker lives, and forgets the runs that have ended, with their data. */
  private async beat(): Promise<void> {
    const { redis } = this;
    const own: Presence = { version, jobs: this.settings.jobs, seen: await serverTime(redis) };
    await redis.multi().hset(keys.workers, this.id, JSON.stringify(own)).expire(keys.workers, lifetimes.worker).exec();
    for (const run of [...this.runs.keys()]) {
      if (await redis.exists(keys.run(run))) continue;
      const slots = this.slots.filter((slot) => slot.run === run);
      this.runs.delete(run);
      this.settings.log(
        `Run ${run} has ended${slots.some(({ isBusy }) => isBusy) ? ', so its tasks were stopped' : ''}.`,
      );
      for (const { helper } of slots) helper.stop();
    }
  }

  private async take({ id = '', data }: Job<unknown>): Promise<void> {
    const own = ticket.safeParse(data).data;
    if (!own || own.version !== version || !this.settings.kinds.has(own.name)) {
      this.settings.log('Refused a task that is malformed, or is from another version.');
      return;
    }
    if (!(await this.redis.exists(keys.run(own.run)))) return;
    const answer = async (fault?: string, outputs?: Packed): Promise<void> => {
      if (!this.runs.has(own.run)) return;
      const bytes = Buffer.concat([
        Buffer.from(`${JSON.stringify({ id, fault } satisfies Reply)}\n`),
        ...(outputs ? [joined(outputs)] : []),
      ]);
      await this.redis.multi().rpush(keys.replies(own.run), bytes).expire(keys.replies(own.run), lifetimes.run).exec();
    };
    if (!this.runs.has(own.run)) this.runs.set(own.run, new Map());
    const slot = this.slotFor(own);
    try {
      await answer(undefined, await this.work(slot, own));
    } catch (error) {
      // Data that Redis has lost are no fault: the submitter sends them, and the ticket, again.
      if (error instanceof TaskFault)
        this.settings.log(`A task of run ${own.run} failed, and was handed back to its submitter.`);
      if (error instanceof TaskFault || !slot.helper.isAlive)
        await answer(error instanceof TaskFault ? 'threw' : 'ended');
    } finally {
      slot.isBusy = false;
    }
  }

  private slotFor({ run, data }: Ticket): Slot {
    this.slots = this.slots.filter(({ helper }) => helper.isAlive);
    const idle = this.slots.filter(({ isBusy }) => !isBusy);
    const slot = idle.find(({ batch }) => batch?.startsWith(data)) ??
      idle.at(0) ?? { helper: new Helper(), isBusy: true };
    if (!this.slots.includes(slot)) this.slots.push(slot);
    return Object.assign(slot, { run, isBusy: true });
  }

  private async work(
    slot: Slot,
    { run, name, data, seed, backend: choice, indices }: Ticket,
  ): Promise<Packed | undefined> {
    const batch = [data, name, seed, choice].join();
    if (slot.batch !== batch) {
      slot.batch = undefined;
      const { text, blocks } = manifest.parse(JSON.parse(String(await this.fetch(run, data))));
      const whole = await Promise.all(
        blocks.map(async (pieces) => Buffer.concat(await Promise.all(pieces.map((digest) => this.fetch(run, digest))))),
      );
      const backend = { ...this.settings.backend, ...(choice && choice !== 'auto' && { choice }) };
      await slot.helper.ask({ kind: 'load', batch: { name, shared: { text, blocks: whole }, seed, backend } });
      slot.batch = batch;
      this.settings.log(
        `Run ${run}: working on ${name} tasks, with ${whole.length > 0 ? sizeOf(whole) : 'no'} bytes of data.`,
      );
    }
    return (await slot.helper.ask({ kind: 'run', indices })).outputs;
  }

  private fetch(run: string, digest: string): Promise<Buffer> {
    const pieces = this.runs.get(run);
    const piece =
      pieces?.get(digest) ??
      this.redis.hgetBuffer(keys.data(run), digest).then((bytes) => {
        if (bytes && digestOf(bytes) === digest) return bytes;
        throw new Error('A piece of the data is missing or damaged.');
      });
    pieces?.set(digest, piece);
    piece.catch(() => pieces?.delete(digest));
    return piece;
  }
}

const sizeOf = (blocks: Buffer[]): string => whole(blocks.reduce((total, { length }) => total + length, 0));
