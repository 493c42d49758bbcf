import { X509Certificate } from 'node:crypto';
import type { Metadata, ServerInterceptor, StatusObject } from '@grpc/grpc-js';
import { ServerInterceptingCall, status } from '@grpc/grpc-js';
import { RELEASE } from '../src/runtime/records/release.js';
import { WRONG_TOKEN, type Access } from './access.js';
import { RELEASE_KEY } from './services.js';
import { identityOf } from './token-identity.js';

type Refusal = Pick<StatusObject, 'code' | 'details'>;

/** A probe has no token, and learns only whether the server is ready. */
const PROBES = '/grpc.health.v1.Health/';

/** Stands before every method of a server, and refuses a call before any of its messages is read. */
export function guard({ token }: Access): ServerInterceptor {
  const wanted = token === undefined ? undefined : new X509Certificate(identityOf(token).cert).raw;
  return ({ path }, call) => {
    function refusalOf(metadata: Metadata): Refusal | undefined {
      const release = String(metadata.get(RELEASE_KEY).at(0) ?? '');
      if (release !== RELEASE) return otherRelease(release);
      if (!wanted || call.getAuthContext().sslPeerCertificate?.raw.equals(wanted)) return undefined;
      return { code: status.UNAUTHENTICATED, details: WRONG_TOKEN };
    }
    return new ServerInterceptingCall(call, {
      start(begin) {
        begin({
          onReceiveMetadata(metadata, next) {
            const refusal = path.startsWith(PROBES) ? undefined : refusalOf(metadata);
            if (refusal) call.sendStatus(refusal);
            else next(metadata);
          },
        });
      },
    });
  };
}

function otherRelease(release: string): Refusal {
  const named = /^\d+\.[\w.+-]{1,40}$/.test(release) ? release : 'an earlier release';
  return {
    code: status.FAILED_PRECONDITION,
    details: `the cluster has lexalign ${RELEASE}, and this command ${named}; install the same on both`,
  };
}
