// The calling side of a service, with promises and async iterables in place of grpc-js's callbacks.
import { once } from 'node:events';
import { isIP } from 'node:net';
import { checkServerIdentity } from 'node:tls';
import {
  Client,
  credentials,
  Metadata,
  status,
  type ChannelCredentials,
  type ServiceError,
} from '@grpc/grpc-js';
import { RELEASE } from '../src/runtime/records/release.js';
import { WRONG_TOKEN, type Access } from './access.js';
import { formatAddress, type Address } from './address.js';
import type { Services } from './generated.js';
import { RpcError } from './rpc-error.js';
import type { Definition, ServiceName } from './services.js';
import { CLIENT_OPTIONS, definitionOf, RELEASE_KEY } from './services.js';
import { identityOf } from './token-identity.js';

const UNARY_TIMEOUT_MS = 10_000;

type Call<Method> = Method extends { kind: infer Kind; request: infer In; response: infer Out }
  ? Kind extends 'unary'
    ? (request: In, timeoutMs?: number) => Promise<Out>
    : Kind extends 'upload'
      ? (requests: Iterable<Partial<In>>) => Promise<Out>
      : (request: In, signal?: AbortSignal) => AsyncGenerator<Out, void>
  : never;

export type Connection<S extends ServiceName> = {
  readonly [Name in keyof Services[S]]: Call<Services[S][Name]>;
} & { close(): void };

type Method = Definition[string];

export function connect<S extends ServiceName>(
  service: S,
  address: Address,
  access: Access,
): Connection<S> {
  const channel = new Channel(address, access);
  const calls = Object.entries(definitionOf(service)).map(([name, method]) => {
    const kind = method.requestStream ? 'upload' : method.responseStream ? 'download' : 'unary';
    const call = channel[kind].bind(channel) as (...args: unknown[]) => unknown;
    return [name, call.bind(undefined, method)] as const;
  });
  return { ...Object.fromEntries(calls), close: () => channel.close() } as Connection<S>;
}

/** Every failure of a call is an `RpcError`. */
export class Channel {
  private readonly client: Client;
  private readonly metadata = new Metadata();

  constructor(
    address: Address,
    private readonly access: Access,
  ) {
    const security = credentialsFor(address, access);
    // TLS forbids an IP address as the name in its greeting. The certificate must still show it.
    const greeting =
      (access.tls ?? access.token) && isIP(address.host)
        ? { 'grpc.ssl_target_name_override': 'lexalign' }
        : {};
    // With no scheme, a host named "unix" would be taken for one.
    this.client = new Client(`dns:${formatAddress(address)}`, security, {
      ...CLIENT_OPTIONS,
      ...greeting,
    });
    this.metadata.set(RELEASE_KEY, RELEASE);
  }

  unary(method: Method, request: object, timeoutMs = Infinity): Promise<unknown> {
    const options = { deadline: Date.now() + Math.min(timeoutMs, UNARY_TIMEOUT_MS) };
    return new Promise((resolve, reject) => {
      const done = this.settle(resolve, reject);
      this.client.makeUnaryRequest(...wireOf(method), request, this.metadata, options, done);
    });
  }

  /** A request may be reused once the next is asked for. */
  upload(method: Method, requests: Iterable<object>): Promise<unknown> {
    const answered = new AbortController();
    return new Promise((resolve, reject) => {
      const done = this.settle(resolve, reject);
      const call = this.client.makeClientStreamRequest(...wireOf(method), this.metadata, done);
      const send = async (): Promise<void> => {
        for (const request of requests) {
          call.write(request, () => call.emit('sent'));
          await once(call, 'sent', { signal: answered.signal });
        }
        call.end();
      };
      send().catch((error: unknown) => {
        reject(error instanceof Error ? error : new Error(String(error)));
        call.cancel();
      });
    }).finally(() => answered.abort());
  }

  async *download(method: Method, request: object, signal?: AbortSignal): AsyncGenerator {
    signal?.throwIfAborted();
    const call = this.client.makeServerStreamRequest(...wireOf(method), request, this.metadata);
    const cancel = (): void => call.cancel();
    // Cancelling raises an error after the reader has left.
    call.on('error', () => undefined);
    signal?.addEventListener('abort', cancel);
    try {
      yield* call;
    } catch (error) {
      signal?.throwIfAborted();
      throw toRpcError(error as ServiceError, this.access);
    } finally {
      signal?.removeEventListener('abort', cancel);
      cancel();
    }
  }

  close(): void {
    this.client.close();
  }

  private settle(
    resolve: (response: unknown) => void,
    reject: (error: Error) => void,
  ): (error: ServiceError | null, response?: object) => void {
    return (error, response) =>
      error ? reject(toRpcError(error, this.access)) : resolve(response);
  }
}

function wireOf(
  method: Method,
): [string, Method['requestSerialize'], Method['responseDeserialize']] {
  return [method.path, method.requestSerialize, method.responseDeserialize];
}

function credentialsFor({ host }: Address, { token, tls }: Access): ChannelCredentials {
  const own = token === undefined ? undefined : identityOf(token);
  if (tls) {
    return credentials.createSsl(tls.ca && Buffer.from(tls.ca), own?.key, own?.cert, {
      checkServerIdentity: (_, cert) => checkServerIdentity(host, cert),
    });
  }
  if (!own) return credentials.createInsecure();
  // The only certificate that is trusted is the token's, which is the same on every host.
  return credentials.createSsl(own.cert, own.key, own.cert, {
    checkServerIdentity: () => undefined,
  });
}

/** grpc-js tells of a failed handshake only in words. */
function toRpcError({ code, details }: ServiceError, { token, tls }: Access): RpcError {
  const cause = details
    .replace(/^No connection established. Last error: (Error: )?/, '')
    .replace(/\.?\s*Resolution note: *$/, '');
  const trustsOnlyToken = code === status.UNAVAILABLE && cause !== details && token && !tls;
  if (trustsOnlyToken && /certificate/.test(cause)) {
    const hint = 'If the cluster has --tls-cert, give --tls-ca too.';
    return new RpcError(status.UNAUTHENTICATED, `${WRONG_TOKEN}\n${hint}`);
  }
  if (trustsOnlyToken && /SSL routines/.test(cause)) {
    return new RpcError(
      code,
      'it has no token, and this command has; or it is of an earlier release',
    );
  }
  return new RpcError(code, cause);
}
