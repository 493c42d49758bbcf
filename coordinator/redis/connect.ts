// Finds out whether an address is a Redis, a Sentinel or a node of a Redis Cluster, and connects to suit.
import { isIP } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { Cluster, Redis, type RedisOptions } from 'ioredis';
import { formatAddress, type Address } from '../../proto/address.js';
import { errorMessage, LexalignError } from '../../src/errors.js';
import type { RedisPlace } from './redis-url.js';

export type RedisClient = Redis | Cluster;

export interface RedisTiming {
  retryMs: number;
  /** A Redis that owes an answer for so long counts as gone. TCP alone would take many minutes. */
  silenceMs: number;
}

/** A fault in `--redis`, which no waiting would mend. */
export class RedisSetupError extends LexalignError {}

/** The producer fails at once while Redis is away, and BullMQ's workers need a consumer that waits. */
export type RedisClients = Record<'producer' | 'consumer', RedisClient> & { version: string };

/** Rejects if no address answers. From then on, the clients reconnect by themselves. */
export async function connectRedis(place: RedisPlace, timing: RedisTiming): Promise<RedisClients> {
  const { mode, version, masters } = await askAny(place, timing);
  const open = openerFor(mode, masters, place, timing);
  return {
    version,
    producer: open({ enableOfflineQueue: false, commandTimeout: timing.silenceMs }),
    consumer: open({ enableOfflineQueue: true, maxRetriesPerRequest: null }),
  };
}

/** When ioredis cannot select a database, it goes on with database 0. */
export async function checkDatabase(client: RedisClient, { database }: RedisPlace): Promise<void> {
  if (database === 0) return;
  await client.select(database).catch((error: unknown) => {
    if (!/DB index|SELECT is not allowed/i.test(errorMessage(error))) throw error;
    throw new RedisSetupError(`this Redis has no database ${database}; give --redis another`);
  });
}

type Role = Pick<RedisOptions, 'enableOfflineQueue' | 'commandTimeout' | 'maxRetriesPerRequest'>;

function openerFor(
  mode: string,
  masters: string[],
  place: RedisPlace,
  { retryMs, silenceMs }: RedisTiming,
): (role: Role) => RedisClient {
  const { addresses, database, query } = place;
  const first = addresses[0];
  const retryStrategy = (): number => retryMs;
  const common = { ...loginOf(place), tls: tlsFor(place, first), socketTimeout: silenceMs };
  if (mode === 'cluster') {
    if (database > 0) throw new RedisSetupError('a Redis Cluster has only database 0; see --redis');
    return ({ enableOfflineQueue, ...role }) =>
      new Cluster([...addresses], {
        enableOfflineQueue,
        clusterRetryStrategy: retryStrategy,
        // A certificate names hosts, and ioredis would call their IP addresses.
        dnsLookup: (host, use) => use(null, host),
        redisOptions: { ...common, ...role },
      });
  }
  // After a failover, only a new connection finds the new master behind the same name.
  const reconnectOnError = ({ message }: Error): boolean => /READONLY|UNBLOCKED/.test(message);
  const single = { ...common, db: database, retryStrategy, reconnectOnError };
  if (mode !== 'sentinel') {
    if (place.master !== undefined || addresses.length > 1)
      throw new RedisSetupError(`${formatAddress(first)} is a plain Redis; give --redis just that`);
    return (role) => new Redis({ ...single, ...first, ...role });
  }
  const sentinels = {
    sentinels: [...addresses],
    name: masterOf(place, masters),
    // A password of the Sentinels' own does not go with the master's user.
    sentinelUsername:
      query.sentinelUsername || (query.sentinelPassword ? undefined : place.username),
    sentinelPassword: query.sentinelPassword || place.password,
    sentinelRetryStrategy: retryStrategy,
    sentinelCommandTimeout: silenceMs,
    failoverDetector: true,
    // Which host is called changes, so no one name can be announced.
    tls: tlsFor(place),
    sentinelTLS: tlsFor(place, addresses.length === 1 ? first : undefined),
    enableTLSForSentinelMode: place.usesTls,
  };
  return (role) => new Redis({ ...single, ...sentinels, ...role });
}

function masterOf({ master }: RedisPlace, masters: string[]): string {
  const name = master ?? (masters.length === 1 ? masters[0] : '');
  if (masters.includes(name)) return name;
  throw new RedisSetupError(
    `the Sentinel watches ${masters.join(' and ') || 'no Redis'}; ` +
      'name one, as in --redis redis+sentinel://HOST:PORT/MASTER',
  );
}

function loginOf({ username, password, query }: RedisPlace): RedisOptions {
  return { ...query, family: Number(query.family || 0), username, password };
}

/** Node announces no server name unless it is given one, and TLS forbids an IP address there. */
function tlsFor({ usesTls, ca }: RedisPlace, address?: Address): ConnectionOptions | undefined {
  const servername = address && isIP(address.host) === 0 ? address.host : undefined;
  return usesTls ? { ca, servername } : undefined;
}

interface Server {
  mode: string;
  version: string;
  /** Those that it watches, if it is a Sentinel. */
  masters: string[];
}

async function askAny(place: RedisPlace, timing: RedisTiming): Promise<Server> {
  try {
    return await Promise.any(place.addresses.map((address) => ask(address, place, timing)));
  } catch (error) {
    throw (error as AggregateError).errors[0];
  }
}

async function ask(address: Address, place: RedisPlace, timing: RedisTiming): Promise<Server> {
  const { sentinelUsername, sentinelPassword } = place.query;
  const client = new Redis({
    ...loginOf(place),
    ...(sentinelPassword && { username: sentinelUsername, password: sentinelPassword }),
    ...address,
    tls: tlsFor(place, address),
    commandTimeout: timing.silenceMs,
    enableReadyCheck: false,
    retryStrategy: null,
  });
  // The command itself would only hear that the connection is closed.
  const failure = new Promise<never>((_, reject) => client.on('error', reject));
  try {
    const info = await Promise.race([failure, client.info()]).catch((error: unknown) => {
      if (errorMessage(error).startsWith('NOPERM')) return '';
      throw error;
    });
    const mode = /^(?:redis|server)_mode:(\w+)/m.exec(info)?.[1] ?? 'standalone';
    const masters = [...info.matchAll(/^master\d+:name=([^,]+)/gm)].map(([, name]) => name);
    return { mode, masters, version: /^redis_version:(\S+)/m.exec(info)?.[1] ?? '' };
  } finally {
    client.disconnect();
  }
}
