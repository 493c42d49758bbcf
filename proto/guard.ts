import { ServerInterceptingCall, status } from '@grpc/grpc-js';
import type { Metadata, ServerInterceptor, StatusObject } from '@grpc/grpc-js';
import { service as health } from 'grpc-health-check';
import { quote } from '../src/errors.js';
import { admits, TOKEN_HINT, type Access } from './access.js';
import { PROTOCOL, PROTOCOL_KEY } from './services.js';

type Refusal = Pick<StatusObject, 'code' | 'details'>;

/** Stands before every method of a server, and refuses a call before any of its messages is read. */
export function guard(access: Access): ServerInterceptor {
  return ({ path }, call) =>
    new ServerInterceptingCall(call, {
      start(begin) {
        begin({
          onReceiveMetadata(metadata, next) {
            // A probe has no token, and learns only whether the server is ready. A wrong one is told so.
            const isProbe =
              path === health.Check.path && metadata.get('authorization').length === 0;
            const refusal = refusalOf(isProbe ? {} : access, metadata);
            if (refusal) call.sendStatus(refusal);
            else next(metadata);
          },
        });
      },
    });
}

function refusalOf(access: Access, metadata: Metadata): Refusal | undefined {
  const entry = (key: string): string => String(metadata.get(key).at(0) ?? '');
  if (!admits(access, entry('authorization').replace(/^Bearer /, ''))) {
    return {
      code: status.UNAUTHENTICATED,
      details: `the token is missing or wrong; ${TOKEN_HINT}`,
    };
  }
  if (Number(entry(PROTOCOL_KEY)) <= PROTOCOL) return undefined;
  return {
    code: status.FAILED_PRECONDITION,
    details:
      `the caller speaks protocol ${quote(entry(PROTOCOL_KEY))}, and the server ${PROTOCOL}; ` +
      'install a newer lexalign there',
  };
}
