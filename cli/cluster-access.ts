// Turns flags into a way into the cluster. Import it only once a command runs: it loads gRPC.
import { X509Certificate } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { createSecureContext } from 'node:tls';
import { ClusterClient } from '../coordinator/client/cluster-client.js';
import type { Access } from '../proto/access.js';
import { parseAddress } from '../proto/address.js';
import { collectLessOften } from '../proto/chunks.js';
import { corpusName } from '../src/text/corpus/corpus-text.js';
import { errorMessage, fileError, LexalignError, UsageError } from '../src/errors.js';
import type { AccessFlags, ClientFlags } from './cluster-flags.js';
import { warn } from './progress.js';

/** What a header can carry, and too long to guess. */
const TOKEN = /^[!-~]{16,1024}$/;

export async function readAccess(flags: AccessFlags): Promise<Access> {
  return { token: await readToken(flags), tls: await readTls(flags) };
}

export async function clientFor(flags: ClientFlags, onWarning = warn): Promise<ClusterClient> {
  const { priority, name, input = [], source = [], target = [] } = flags;
  const paths = [...input, ...source, ...target];
  const corpus = paths.length > 0 ? corpusName({ input: paths }) : undefined;
  const settings = { priority, name, corpusName: corpus, onWarning };
  collectLessOften();
  return new ClusterClient(
    parseAddress('--cluster', flags.cluster),
    await readAccess(flags),
    settings,
  );
}

/** Calls the coordinator now: a wrong address or token should show before a large corpus is read. */
export async function reachCluster(
  flags: ClientFlags,
  listener: { warn(message: string): void },
): Promise<ClusterClient> {
  const client = await clientFor(flags, (message) => listener.warn(message));
  await client.status();
  return client;
}

async function readToken({ tokenFile }: AccessFlags): Promise<string | undefined> {
  const text = tokenFile === undefined ? process.env.LEXALIGN_TOKEN : await read(tokenFile);
  if (text === undefined || text === '') return undefined;
  const token = text.toString().trim();
  if (TOKEN.test(token)) return token;
  throw new UsageError(
    `the token in ${tokenFile ?? 'LEXALIGN_TOKEN'} must be 16 to 1,024 ASCII characters, with no ` +
      'space\nMake one with: openssl rand -hex 32',
  );
}

async function readTls({ tls, tlsCa, tlsCert, tlsKey }: AccessFlags): Promise<Access['tls']> {
  if ((tlsCert === undefined) !== (tlsKey === undefined)) {
    throw new UsageError('--tls-cert and --tls-key go together');
  }
  if (!tls && tlsCa === undefined && tlsCert === undefined) return undefined;
  const ca = await readAuthority('--tls-ca', tlsCa);
  const [cert, key] = await Promise.all(
    [tlsCert, tlsKey].map(async (path) => (path === undefined ? undefined : read(path))),
  );
  const identity = cert && key && { cert, key };
  check('--tls-cert and --tls-key are not a certificate and its key', () =>
    createSecureContext(identity),
  );
  return { ca, identity };
}

export async function readAuthority(flag: string, path?: string): Promise<Buffer | undefined> {
  const ca = path === undefined ? undefined : await read(path);
  if (ca) check(`${flag} is not a certificate`, () => new X509Certificate(ca));
  return ca;
}

function check(problem: string, load: () => unknown): void {
  try {
    load();
  } catch (error) {
    throw new LexalignError(`${problem} in PEM format (${errorMessage(error)})`);
  }
}

function read(path: string): Promise<Buffer> {
  return readFile(path).catch((error: unknown) => {
    throw fileError('read', path, error);
  });
}
