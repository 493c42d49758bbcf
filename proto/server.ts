import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import * as grpc from '@grpc/grpc-js';
import { HealthImplementation } from 'grpc-health-check';
import { errorMessage, LexalignError } from '../src/errors.js';
import { checkListening, type Access } from './access.js';
import { formatAddress, type Address } from './address.js';
import { SERVER_OPTIONS } from './channel-options.js';
import { guard } from './guard.js';
import { adapt, type AnyHandler, type Handlers } from './handlers.js';
import { definitionOf, type ServiceName } from './services.js';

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
  return {
    address: { ...address, port: await bind(server, address, access) },
    setHealthy: (healthy) => health.setStatus('', healthy ? 'SERVING' : 'NOT_SERVING'),
    async close(graceMs) {
      const ended = new Promise((resolve) => server.tryShutdown(resolve));
      await Promise.race([ended, setTimeout(graceMs, undefined, { ref: false })]);
      server.forceShutdown();
    },
  };
}

async function bind(server: grpc.Server, address: Address, { tls }: Access): Promise<number> {
  const { ServerCredentials } = grpc;
  const pair = tls?.identity && { cert_chain: tls.identity.cert, private_key: tls.identity.key };
  const security = pair
    ? ServerCredentials.createSsl(null, [pair])
    : ServerCredentials.createInsecure();
  try {
    return await promisify(server.bindAsync.bind(server))(
      `dns:${formatAddress(address)}`,
      security,
    );
  } catch (error) {
    throw listenError(address, error);
  }
}

export function listenError(address: Address, error: unknown): LexalignError {
  const message = errorMessage(error);
  const cause = message.includes('EADDRINUSE') ? 'the port is in use' : message;
  return new LexalignError(`cannot listen on ${formatAddress(address)}: ${cause}`);
}
