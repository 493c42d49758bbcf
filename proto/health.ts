import { service } from 'grpc-health-check';
import type { Access } from './access.js';
import type { Address } from './address.js';
import { Channel } from './connection.js';

/** Asks by the standard gRPC health protocol. A ready server answers `SERVING`. */
export async function checkHealth(address: Address, access: Access): Promise<string> {
  const channel = new Channel(address, access);
  try {
    return ((await channel.unary(service.Check, { service: '' })) as { status: string }).status;
  } finally {
    channel.close();
  }
}
