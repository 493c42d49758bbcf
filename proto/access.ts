// Who may call: a token that the whole cluster shares, and TLS.
import { UsageError } from '../src/errors.js';
import { formatAddress, isLoopback, type Address } from './address.js';
import type { Identity } from './token-identity.js';

export interface Access {
  /** With it, gRPC uses TLS, by a certificate that is made from the token. */
  readonly token?: string;
  /** With it, gRPC and HTTP use TLS, and servers show certificates of their own. */
  readonly tls?: {
    /** What this process shows to its callers. */
    readonly identity?: Identity;
    /** What signed the certificates of those it calls. By default, the usual authorities. */
    readonly ca?: Uint8Array;
  };
}

export const WRONG_TOKEN =
  "the token is missing or wrong; set LEXALIGN_TOKEN or --token-file to the cluster's token";

/** Throws unless `access` is enough to serve on `address`. */
export function checkListening({ token, tls }: Access, address: Address): void {
  if (token === undefined && !isLoopback(address.host)) {
    throw new UsageError(
      `listening on ${formatAddress(address)} would let in anyone who can reach it\n` +
        'Set LEXALIGN_TOKEN or --token-file, or listen on 127.0.0.1.',
    );
  }
  if (tls && !tls.identity) throw new UsageError('serving TLS needs --tls-cert and --tls-key');
}
