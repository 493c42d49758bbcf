import { status } from '@grpc/grpc-js';
import type { z } from 'zod';
import { LexalignError } from '../src/errors.js';

/** A failed call: what a handler throws to choose its status, and what a caller catches. */
export class RpcError extends LexalignError {
  override name = 'RpcError';

  constructor(
    readonly code: status,
    message: string,
  ) {
    super(message);
  }
}

export function invalid(message: string): RpcError {
  return new RpcError(status.INVALID_ARGUMENT, message);
}

export function hasStatus(error: unknown, ...codes: status[]): boolean {
  return error instanceof RpcError && codes.includes(error.code);
}

/** Whether the peer or the way to it failed, and not the request. No handler answers INTERNAL. */
export function isDisconnection(error: unknown): boolean {
  const { UNAVAILABLE, CANCELLED, DEADLINE_EXCEEDED, INTERNAL } = status;
  return hasStatus(error, UNAVAILABLE, CANCELLED, DEADLINE_EXCEEDED, INTERNAL);
}

/** Returns `value` as `schema` reads it, or names its first fault. */
export function validate<T>(what: string, schema: z.ZodType<T>, value: unknown): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  throw invalid(`${[what, ...path].join('.')} is not valid: ${message}`);
}
