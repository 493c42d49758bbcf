import { ServerInterceptingCall, status } from '@grpc/grpc-js';
import type { Metadata, ServerInterceptor, StatusObject } from '@grpc/grpc-js';
import { quote } from '../src/errors.js';
import { admits, TOKEN_HINT, type Access } from './access.js';
import { VERSION, VERSION_KEY } from './services.js';

type Refusal = Pick<StatusObject, 'code' | 'details'>;

/** Stands before every method of a server, and refuses a call before any of its messages is read. */
export function guard(access: Access): ServerInterceptor {
  return ({ path }, call) =>
    new ServerInterceptingCall(call, {
      start(begin) {
        begin({
          onReceiveMetadata(metadata, next) {
            const refusal = refusalOf(access, path, metadata);
            if (refusal) call.sendStatus(refusal);
            else next(metadata);
          },
        });
      },
    });
}

function refusalOf(access: Access, path: string, metadata: Metadata): Refusal | undefined {
  const entry = (key: string): string => String(metadata.get(key).at(0) ?? '');
  if (!admits(access, entry('authorization').replace(/^Bearer /, ''))) {
    return {
      code: status.UNAUTHENTICATED,
      details: `the token is missing or wrong; ${TOKEN_HINT}`,
    };
  }
  // Standard health probes know nothing of our version.
  if (!path.startsWith('/lexalign.') || entry(VERSION_KEY) === VERSION) return undefined;
  return {
    code: status.FAILED_PRECONDITION,
    details:
      `the server has version "${VERSION}" (protocol/release), and the caller ` +
      `${quote(entry(VERSION_KEY))}; install the same lexalign on every machine`,
  };
}
