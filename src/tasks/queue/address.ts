// Where a queue is, and how to connect to it without ever showing its password.
import { Redis, type RedisOptions } from 'ioredis';
import { messageOf, UsageError } from '../../model/finding.js';
import { QueueError } from './error.js';

export class Address {
  /** Without its user and password. */
  readonly shown: string;
  private readonly options: RedisOptions;

  constructor(text: string) {
    try {
      const url = new URL(text);
      if (
        !/^rediss?:$/.test(url.protocol) ||
        !url.hostname ||
        !/^(\/\d*)?$/.test(url.pathname) ||
        url.search ||
        url.hash
      )
        throw new Error();
      const host = url.hostname.replace(/^\[|\]$/g, '');
      this.shown = `${url.protocol}//${url.host}${url.pathname}`;
      this.options = {
        host,
        port: Number(url.port || 6379),
        db: Number(url.pathname.slice(1)),
        username: decodeURIComponent(url.username) || undefined,
        password: decodeURIComponent(url.password) || process.env.CAUSEWAY_QUEUE_PASSWORD || undefined,
        ...(url.protocol === 'rediss:' && { tls: /^[\d.]+$|:/.test(host) ? {} : { servername: host } }),
      };
    } catch {
      throw new UsageError(
        'A queue is written as redis://host:6379 or rediss://user:password@host:6379/0. Percent-encode any mark in the password.',
      );
    }
  }

  /** The text of an error, in case a server or a library has repeated the password in it. */
  describe(error: unknown): string {
    const { password } = this.options;
    const text = messageOf(error) || String((error as NodeJS.ErrnoException).code);
    return (password ? text.replaceAll(password, '***') : text).replace(/\.$/, '');
  }

  /** The first attempt must succeed. After that it connects again whenever it is cut off. */
  async connect(options: RedisOptions = {}): Promise<Redis> {
    let isEstablished = false;
    const redis = new Redis({
      ...this.options,
      ...options,
      lazyConnect: true,
      connectTimeout: 5000,
      retryStrategy: (attempt) => (isEstablished ? Math.min(100 * attempt, 2000) : null),
    });
    const refusal = new Promise<never>((_, reject) => {
      redis.on('error', reject);
      setTimeout(() => reject(new Error('it does not answer as Redis does')), 6000).unref();
    });
    try {
      await Promise.race([refusal, redis.connect().then(() => redis.ping())]);
      isEstablished = true;
      return redis;
    } catch (error) {
      redis.disconnect();
      throw new QueueError(
        `The queue at ${this.shown} cannot be used: ${this.describe(error)}. Check its address and password, and that Redis is running.`,
      );
    }
  }
}
