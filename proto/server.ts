import { once } from 'node:events';
import { createServer, type AddressInfo, type Server as Listener, type Socket } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import * as grpc from '@grpc/grpc-js';
import { HealthImplementation } from 'grpc-health-check';
import { errorCode, errorMessage, LexalignError } from '../src/errors.js';
import { checkListening, type Access } from './access.js';
import { formatAddress, type Address } from './address.js';
import { guard } from './guard.js';
import { adapt, type AnyHandler, type Handlers } from './handlers.js';
import { definitionOf, SERVER_OPTIONS, type ServiceName } from './services.js';
import { identityOf, type Identity } from './token-identity.js';

const TLS_HANDSHAKE = 22;
const FIRST_BYTE_MS = 120_000;

export interface Server {
  readonly address: Address;
  /** What the standard health check answers. At first, no. */
  setHealthy(healthy: boolean): void;
  /** Gives the calls under way this long to end. */
  close(graceMs: number): Promise<void>;
}

export async function serve<S extends ServiceName>(
  service: S,
  handlers: Handlers<S>,
  address: Address,
  access: Access,
): Promise<Server> {
  checkListening(access, address);
  // Failures reach the user as our own errors, and grpc-js's lines would break the JSON log.
  if (!process.env.GRPC_VERBOSITY) grpc.setLogVerbosity(grpc.logVerbosity.NONE);
  const server = new grpc.Server({ ...SERVER_OPTIONS, interceptors: [guard(access)] });
  const definition = definitionOf(service);
  const calls = Object.entries(handlers as Record<string, AnyHandler>).map(
    ([name, handler]) => [name, adapt(definition[name], handler)] as const,
  );
  server.addService(definition, Object.fromEntries(calls));
  const health = new HealthImplementation({ '': 'NOT_SERVING' });
  health.addToServer(server);
  const listener = createServer({ noDelay: true }, acceptorFor(server, access));
  return {
    address: await listen(listener, address),
    setHealthy: (healthy) => health.setStatus('', healthy ? 'SERVING' : 'NOT_SERVING'),
    async close(graceMs) {
      listener.close();
      const ended = new Promise((resolve) => server.tryShutdown(resolve));
      await Promise.race([ended, setTimeout(graceMs, undefined, { ref: false })]);
      server.forceShutdown();
    },
  };
}

/**
 * With a token alone, a connection without TLS is taken too, since stock health probes cannot check
 * our certificate. The guard lets it ask for nothing else, and tells it why.
 */
function acceptorFor(server: grpc.Server, { token, tls }: Access): (socket: Socket) => void {
  const own = token === undefined ? undefined : identityOf(token);
  const shown = tls?.identity ?? own;
  const plain = server.createConnectionInjector(grpc.ServerCredentials.createInsecure());
  if (!shown) return (socket) => plain.injectConnection(socket);
  const secure = server.createConnectionInjector(new AskingCredentials(shown, own));
  if (tls) return (socket) => secure.injectConnection(socket);
  return (socket) => {
    const drop = (): void => void socket.destroy();
    socket.on('error', drop).setTimeout(FIRST_BYTE_MS, drop);
    socket.once('data', (bytes: Buffer) => {
      socket.setTimeout(0, drop).pause().unshift(bytes);
      (bytes[0] === TLS_HANDSHAKE ? secure : plain).injectConnection(socket);
    });
  };
}

/** Asks a caller for the token's certificate. grpc-js's own would also shut out a probe that has none. */
class AskingCredentials extends grpc.ServerCredentials {
  constructor(shown: Identity, asked?: Identity) {
    super(
      { requestCert: asked !== undefined, rejectUnauthorized: false },
      { ...shown, ca: asked?.cert },
    );
  }

  _equals(other: grpc.ServerCredentials): boolean {
    return this === other;
  }
}

/** Resolves to the address with the port that it got. */
export async function listen(listener: Listener, address: Address): Promise<Address> {
  try {
    await once(listener.listen(address.port, address.host), 'listening');
    return { ...address, port: (listener.address() as AddressInfo).port };
  } catch (error) {
    const cause = errorCode(error) === 'EADDRINUSE' ? 'the port is in use' : errorMessage(error);
    throw new LexalignError(`cannot listen on ${formatAddress(address)}: ${cause}`);
  }
}
