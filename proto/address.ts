import { BlockList, isIP } from 'node:net';
import { quote, UsageError } from '../src/errors.js';

export interface Address {
  readonly host: string;
  readonly port: number;
}

const HOST_NAME = /^\w[\w.-]{0,252}$/;

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

export function isHost(host: string): boolean {
  return isIP(host) !== 0 || HOST_NAME.test(host);
}

/** Reads `HOST:PORT` or `[IPV6]:PORT`. */
export function parseAddress(flag: string, text: string): Address {
  const match = /^(?:\[(.+)\]|([^:]+)):(\d{1,5})$/.exec(text);
  const host = match?.at(1) ?? match?.at(2) ?? '';
  const port = Number(match?.[3]);
  if (isHost(host) && port <= 0xffff) return { host, port };
  throw new UsageError(`${flag} must be HOST:PORT, not ${quote(text)}`);
}

export function formatAddress({ host, port }: Address): string {
  return `${isIP(host) === 6 ? `[${host}]` : host}:${port}`;
}

export function isLoopback(host: string): boolean {
  if (isIP(host) === 0) return host === 'localhost';
  return LOOPBACK.check(host, isIP(host) === 6 ? 'ipv6' : 'ipv4');
}

/** Whether listening on `host` means every address of the machine. */
export function isWildcard(host: string): boolean {
  return host === '0.0.0.0' || host === '::';
}
