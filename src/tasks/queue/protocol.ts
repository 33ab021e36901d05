// What a submitter and the workers keep in Redis.
import * as z from 'zod/mini';
import type { Redis } from 'ioredis';
import { limits } from '../../model/limits.js';
import { version } from '../../model/version.js';
import { backendChoices } from '../context.js';

/** Each release has a queue of its own, so that a worker never takes another's tasks. */
export const queueName = `tasks-${version}`;
export const prefix = 'causeway';

export const keys = {
  /** A hash of the workers, each with its `Presence`. */
  workers: `${prefix}:workers`,
  /** It exists for as long as its submitter wants answers. */
  run: (run: string): string => `${prefix}:run:${run}`,
  /** A hash of blocks of data, by their SHA-256. */
  data: (run: string): string => `${prefix}:run:${run}:data`,
  /** A list of `Reply`s, each with its outputs after a line break. */
  replies: (run: string): string => `${prefix}:run:${run}:replies`,
};

/** In seconds: how long a run's keys outlive a submitter that dies, and a worker's entry the worker. */
export const lifetimes = { run: 60, worker: 6 };

const digest = z.string().check(z.regex(/^[0-9a-f]{64}$/));
const index = z.int().check(z.minimum(0), z.maximum(limits.repeats));

export const ticket = z.strictObject({
  version: z.string(),
  run: z.uuid(),
  /** The name of a kind of task. */
  name: z.string(),
  /** The digest of a `manifest`. */
  data: digest,
  seed: z.int().check(z.minimum(0), z.maximum(limits.seed)),
  backend: z.optional(z.enum(backendChoices)),
  indices: z.array(index).check(z.minLength(1), z.maxLength(limits.repeats)),
});
export type Ticket = z.infer<typeof ticket>;

/** The text of packed data, and the pieces of each of its blocks. */
export const manifest = z.strictObject({ text: z.string(), blocks: z.array(z.array(digest)) });

export const reply = z.strictObject({ id: z.string(), fault: z.optional(z.string()) });
export type Reply = z.infer<typeof reply>;

export const presence = z.object({ version: z.string(), jobs: z.int().check(z.minimum(1)), seen: z.number() });
export type Presence = z.infer<typeof presence>;

/** In seconds, by the one clock that all machines share. The client declares numbers here, and gives text. */
export const serverTime = async (redis: Redis): Promise<number> => parseInt(String((await redis.time())[0]));
