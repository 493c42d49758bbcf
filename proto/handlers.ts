// A service's methods as promises and async iterables, in place of grpc-js's callbacks.
import { once } from 'node:events';
import * as grpc from '@grpc/grpc-js';
import { errorMessage } from '../src/errors.js';
import type { Services } from './generated.js';
import { RpcError } from './rpc-error.js';
import type { Definition, ServiceName } from './services.js';

const MAX_DETAILS_LENGTH = 2000;

export interface Caller {
  readonly host: string;
  /** Aborted when the caller gives up or goes away. */
  readonly signal: AbortSignal;
  /** When the caller will give up, since 1970. */
  readonly deadlineMs: number;
}

type Handler<Method> = Method extends { kind: infer Kind; request: infer In; response: infer Out }
  ? (
      request: Kind extends 'upload' ? AsyncIterable<In> : In,
      caller: Caller,
    ) => Kind extends 'download'
      ? AsyncIterable<Partial<Out>> | Iterable<Partial<Out>>
      : Promise<Out> | Out
  : never;

export type Handlers<S extends ServiceName> = {
  readonly [Name in keyof Services[S]]: Handler<Services[S][Name]>;
};

export type AnyHandler = (request: unknown, caller: Caller) => unknown;
type AnyCall = grpc.ServerReadableStream<object, unknown> &
  grpc.ServerWritableStream<object, unknown>;

export function adapt(method: Definition[string], handler: AnyHandler): grpc.UntypedHandleCall {
  return (anyCall: unknown, respond: grpc.sendUnaryData<unknown>) => {
    const call = anyCall as AnyCall;
    const left = new AbortController();
    const { signal } = left;
    call.on('cancelled', () => left.abort(CALLER_LEFT));
    const host = call.getPeer().replace(/^(::ffff:)?(.*):\d+$/, '$2');
    const caller = { host, signal, deadlineMs: Number(call.getDeadline()) };
    const handle = async (): Promise<void> => {
      const request = method.requestStream
        ? call.iterator({ destroyOnReturn: false })
        : call.request;
      const answer = await handler(request, caller);
      if (!method.responseStream) {
        respond(null, answer);
        return;
      }
      // Waiting for each write lets a handler reuse its buffer, and bounds what a slow caller holds.
      for await (const response of answer as AsyncIterable<unknown>) {
        call.write(response, () => call.emit('sent'));
        await once(call, 'sent', { signal });
      }
      call.end();
    };
    handle().catch((error: unknown) => {
      const code = error instanceof RpcError ? error.code : grpc.status.UNKNOWN;
      const failure = { code, details: detailsOf(error) };
      if (method.responseStream) call.emit('error', failure);
      else respond(failure);
    });
  };
}

/** It travels in a header. A long one breaks the connection, and a lone surrogate makes grpc-js throw. */
function detailsOf(error: unknown): string {
  return Buffer.from(errorMessage(error).slice(0, MAX_DETAILS_LENGTH)).toString();
}

const CALLER_LEFT = new RpcError(grpc.status.CANCELLED, 'the call was cancelled');
