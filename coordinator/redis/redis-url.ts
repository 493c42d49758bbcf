import { isHost, type Address } from '../../proto/address.js';
import { UsageError } from '../../src/errors.js';

export interface RedisPlace {
  /** Any one of them will do: they are the sentinels of one Redis, or nodes of one cluster. */
  readonly addresses: readonly Address[];
  readonly usesTls: boolean;
  readonly ca?: Buffer;
  readonly username?: string;
  readonly password?: string;
  /** The name by which sentinels know the Redis. */
  readonly master?: string;
  readonly database: number;
  /** Further options of ioredis, such as `sentinelPassword`. */
  readonly query: Readonly<Record<string, string>>;
}

const URL_PARTS = /^redis(s?)(\+sentinel)?:\/\/(?:([^/?#]*)@)?([^/?#]+)([^?#]*)(?:\?(.*))?$/;
const PATHS = { plain: /^()\/?(\d*)$/, sentinel: /^(?:\/([^/]+))?\/?(\d*)$/ };
const PORTS = { plain: 6379, sentinel: 26379 };

/** `URL` takes no list of hosts. */
export function parseRedisUrl(url: string): RedisPlace {
  const [, tls, sentinel, login = '', hosts = '', path = '', search] = URL_PARTS.exec(url) ?? [];
  const kind = sentinel ? 'sentinel' : 'plain';
  const [username, ...password] = login.split(':');
  const [, master, database] = PATHS[kind].exec(path) ?? refuse();
  const { db = '0', ...query } = Object.fromEntries(new URLSearchParams(search));
  if (!/^\d+$/.test(db)) refuse();
  return {
    addresses: hosts.split(',').map((host) => addressOf(host, PORTS[kind])),
    usesTls: tls === 's',
    username: decoded(username) ?? query.username,
    password: decoded(password.join(':')) ?? query.password,
    master: decoded(master),
    database: Number(database || db),
    query,
  };
}

function addressOf(text: string, usualPort: number): Address {
  const match = /^(?:\[(.+)\]|([^:]+))(?::(\d*))?$/.exec(text);
  const host = match?.at(1) ?? match?.at(2) ?? '';
  const port = Number(match?.at(3) || usualPort);
  return isHost(host) && port <= 0xffff ? { host, port } : refuse();
}

function decoded(text = ''): string | undefined {
  try {
    return decodeURIComponent(text) || undefined;
  } catch {
    return refuse();
  }
}

/** The URL may hold a password, so the message does not repeat it. */
function refuse(): never {
  throw new UsageError(
    '--redis must be a URL such as redis://:PASSWORD@HOST:PORT/DATABASE or ' +
      'redis+sentinel://HOST:PORT,HOST:PORT/MASTER\nIn a password, write % / ? # as %25 %2F %3F %23.',
  );
}
