// Gives batches to the workers of a queue. It keeps the whole state itself, so Redis may lose anything at any time.
import { createIORedisClient, Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { version } from '../../model/version.js';
import { listOf } from '../../wording/phrases.js';
import { digestOf, pack, split, unpack } from '../codec.js';
import type { Batch, Helpers } from '../context.js';
import { Address } from './address.js';
import { QueueError } from './error.js';
import {
  keys,
  lifetimes,
  prefix,
  presence,
  queueName,
  reply,
  serverTime,
  type Presence,
  type Ticket,
} from './protocol.js';

/** In milliseconds: between looks for replies; between checks that nothing is lost; and without Redis or a worker before giving up. */
const pace = { poll: 15, audit: 1000, patience: 60_000, firstWorker: 3000 };
const pieceSize = 2 ** 24;
/** Enough to even out the workers' loads, and few enough to cost nothing. */
const ticketsForJob = 16;
/** A ticket that ends this many workers' processes is run here. */
const mostAttempts = 4;

interface Posting {
  batch: Batch;
  /** By digest. */
  pieces: Map<string, Uint8Array>;
  open: Map<string, { ticket: Ticket; attempts: number }>;
}

export class Submitter implements Helpers {
  private readonly id = randomUUID();
  private readonly queue: Queue<Ticket>;
  private readonly heartbeat: NodeJS.Timeout;
  private tickets = 0;
  private jobs = 1;

  private constructor(
    private readonly address: Address,
    private readonly redis: Redis,
  ) {
    this.queue = new Queue(queueName, {
      connection: createIORedisClient(redis),
      prefix,
      skipVersionCheck: true,
      streams: { events: { maxLen: 100 } },
    });
    this.queue.on('error', () => undefined);
    this.heartbeat = setInterval(() => void this.beat().catch(() => undefined), 1000 * (lifetimes.run / 6)).unref();
  }

  static async open(url: string): Promise<Submitter> {
    const address = new Address(url);
    const submitter = new Submitter(
      address,
      await address.connect({ enableOfflineQueue: false, maxRetriesPerRequest: 0, commandTimeout: 30_000 }),
    );
    try {
      const deadline = performance.now() + pace.firstWorker;
      let absence = await submitter.countWorkers();
      for (; absence && performance.now() < deadline; absence = await submitter.countWorkers()) await setTimeout(200);
      if (absence) throw absence;
      return submitter;
    } catch (error) {
      await submitter.close();
      throw submitter.explained(error);
    }
  }

  readonly run = async (batch: Batch): Promise<void> => {
    const posting = this.postingOf(batch);
    let [audited, wasWell] = [-Infinity, performance.now()];
    try {
      while (posting.open.size > 0) {
        await batch.report();
        try {
          if (performance.now() - audited >= pace.audit) {
            audited = performance.now();
            await this.audit(posting);
            wasWell = performance.now();
          }
          if (!(await this.collect(posting))) await setTimeout(pace.poll);
        } catch (error) {
          if (performance.now() - wasWell > pace.patience || /^(OOM|NOPERM|READONLY)/.test((error as Error).message))
            throw this.explained(error);
          await setTimeout(200);
        }
      }
    } finally {
      await Promise.allSettled(Array.from(posting.open.keys(), (id) => this.queue.remove(id)));
    }
  };

  /** Workers drop the tasks of a run whose key has gone. */
  async close(): Promise<void> {
    clearInterval(this.heartbeat);
    await this.redis.del(keys.run(this.id), keys.data(this.id), keys.replies(this.id)).catch(() => undefined);
    await this.queue.close().catch(() => undefined);
    this.redis.disconnect();
  }

  private explained(error: unknown): QueueError {
    if (error instanceof QueueError) return error;
    return new QueueError(
      `The queue at ${this.address.shown} stopped working: ${this.address.describe(error)}. Run the same command again to resume.`,
    );
  }

  /** Why no task could be done, if none could. Ages are by the server's clock. */
  private async countWorkers(): Promise<QueueError | undefined> {
    const [now, entries] = await Promise.all([serverTime(this.redis), this.redis.hvals(keys.workers)]);
    const live = entries
      .flatMap((entry): Presence | [] => presence.safeParse(JSON.parse(entry)).data ?? [])
      .filter(({ seen }) => now - seen <= lifetimes.worker);
    const jobs = live.reduce((total, own) => total + (own.version === version ? own.jobs : 0), 0);
    this.jobs = jobs || this.jobs;
    if (jobs > 0) return undefined;
    const others = listOf([...new Set(live.map((own) => own.version))]);
    return new QueueError(
      others
        ? `The workers of ${this.address.shown} run Causeway ${others}, and this is ${version}. Their answers could differ, so install one version on all machines.`
        : `The queue at ${this.address.shown} has no worker. Start one on any machine with: causeway worker --queue ${this.address.shown}`,
    );
  }

  private postingOf(batch: Batch): Posting {
    const pieces = new Map<string, Uint8Array>();
    const keep = (bytes: Uint8Array): string => {
      const digest = digestOf(bytes);
      pieces.set(digest, bytes);
      return digest;
    };
    const { text, blocks } = pack(batch.shared);
    const cut = blocks.map((block) =>
      Array.from({ length: Math.ceil(block.length / pieceSize) }, (_, i) =>
        keep(block.subarray(i * pieceSize, (i + 1) * pieceSize)),
      ),
    );
    const { seed, backend } = batch.context;
    const common = {
      version,
      run: this.id,
      name: batch.kind.name,
      data: keep(Buffer.from(JSON.stringify({ text, blocks: cut }))),
      seed,
      backend: backend?.choice,
    };
    const indices = batch.unfinished;
    const size = Math.ceil(indices.length / (ticketsForJob * this.jobs));
    const open: Posting['open'] = new Map();
    for (let first = 0; first < indices.length; first += size)
      open.set(`${this.id}-${this.tickets++}`, {
        ticket: { ...common, indices: indices.slice(first, first + size) },
        attempts: 0,
      });
    return { batch, pieces, open };
  }

  private async beat(): Promise<void> {
    const { id, redis } = this;
    await Promise.all([
      redis.set(keys.run(id), '', 'EX', lifetimes.run),
      redis.expire(keys.data(id), lifetimes.run),
      redis.expire(keys.replies(id), lifetimes.run),
    ]);
  }

  /** Puts into Redis whatever it lacks: at first everything, and later what a restart has lost. */
  private async audit({ pieces, open }: Posting): Promise<void> {
    const data = keys.data(this.id);
    const held = new Set(await this.redis.hkeys(data));
    for (const [digest, bytes] of pieces) {
      if (held.has(digest)) continue;
      await this.redis
        .multi()
        .hset(data, digest, Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length))
        .expire(data, lifetimes.run)
        .exec()
        .then(throwFirst);
    }
    await this.beat();
    // A ticket that is still there is not added twice, as its id is taken.
    await this.queue.addBulk(
      Array.from(open, ([jobId, { ticket }]) => ({
        name: ticket.name,
        data: ticket,
        opts: { jobId, removeOnComplete: true, removeOnFail: true },
      })),
    );
    const absence = await this.countWorkers();
    if (absence) throw absence;
  }

  /** Whether there was any reply. The batch itself does the tasks of a ticket that failed, and so meets their fault. */
  private async collect({ batch, open }: Posting): Promise<boolean> {
    const replies = (await this.redis.lpopBuffer(keys.replies(this.id), 64)) ?? [];
    for (const bytes of replies) {
      const end = bytes.indexOf('\n');
      const { id, fault } = reply.parse(JSON.parse(bytes.toString('utf8', 0, end)));
      const own = open.get(id);
      if (!own || (fault === 'ended' && ++own.attempts < mostAttempts)) continue;
      const outputs = fault === undefined ? (unpack(split(bytes.subarray(end + 1))) as unknown[]) : [];
      for (const [i, output] of outputs.slice(0, own.ticket.indices.length).entries())
        await batch.accept(own.ticket.indices[i], output);
      open.delete(id);
    }
    return replies.length > 0;
  }
}

function throwFirst(results: [Error | null, unknown][] | null): void {
  for (const [error] of results ?? []) if (error) throw error;
}
