// Everyone who has the cluster's token makes the same key and certificate from it. In a TLS handshake,
// each end shows that it has the key, so the token itself is never sent.
import { createPrivateKey, createPublicKey, scryptSync, sign, X509Certificate } from 'node:crypto';

/** The certificate is public, so each guess at the token must cost: 32 MiB, and about 0.15 s of a core. */
const SCRYPT = { N: 2 ** 15, r: 8, p: 3, maxmem: 2 ** 26 };
const SALT = 'lexalign cluster key 1';

export interface Identity {
  /** Both in PEM format. */
  readonly cert: Buffer;
  readonly key: Buffer;
}

const identities = new Map<string, Identity>();

export function identityOf(token: string): Identity {
  const identity = identities.get(token) ?? selfSigned(scryptSync(token, SALT, 32, SCRYPT));
  identities.set(token, identity);
  return identity;
}

// Node reads certificates, but makes none. These are the few tags and names of ASN.1 that one needs.
const INTEGER = 2;
const BITS = 3;
const OCTETS = 4;
const OID = 6;
const TEXT = 12;
const SHORT_TIME = 23;
const LONG_TIME = 24;
const SEQUENCE = 0x30;
const SET = 0x31;
const ED25519 = der(SEQUENCE, der(OID, [43, 101, 112]));
const COMMON_NAME = der(OID, [85, 4, 3]);

/** Ed25519's signatures have no random part, so the same seed gives the same bytes (RFC 8410, RFC 5280). */
function selfSigned(seed: Buffer): Identity {
  const pkcs8 = der(SEQUENCE, der(INTEGER, [0]), ED25519, der(OCTETS, der(OCTETS, seed)));
  const key = createPrivateKey({ key: pkcs8, format: 'der', type: 'pkcs8' });
  const name = der(SEQUENCE, der(SET, der(SEQUENCE, COMMON_NAME, der(TEXT, 'lexalign'))));
  const always = der(SEQUENCE, der(SHORT_TIME, '700101000000Z'), der(LONG_TIME, '99991231235959Z'));
  const publicKey = createPublicKey(key).export({ format: 'der', type: 'spki' });
  const body = der(SEQUENCE, der(INTEGER, [1]), ED25519, name, always, name, publicKey);
  const cert = der(SEQUENCE, body, ED25519, der(BITS, [0], sign(null, body, key)));
  return {
    cert: Buffer.from(new X509Certificate(cert).toString()),
    key: Buffer.from(key.export({ format: 'pem', type: 'pkcs8' })),
  };
}

/** One element, of fewer than 256 bytes. */
function der(tag: number, ...parts: (Buffer | number[] | string)[]): Buffer {
  const contents = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const length = contents.length < 128 ? [contents.length] : [0x81, contents.length];
  return Buffer.from([tag, ...length, ...contents]);
}
