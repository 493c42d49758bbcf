// The coordinator's and the workers' `--http`.
import { createHash, timingSafeEqual } from 'node:crypto';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { status } from '@grpc/grpc-js';
import { errorMessage } from '../src/errors.js';
import { checkListening, type Access } from './access.js';
import { formatAddress, isLoopback, type Address } from './address.js';
import { hasStatus } from './rpc-error.js';
import { listen } from './server.js';

const HEADERS = {
  // Plot styles its pictures inline.
  'content-security-policy':
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; frame-ancestors 'none'",
  'x-content-type-options': 'nosniff',
  'cache-control': 'no-store',
};

const ASK_FOR_TOKEN = "Give the cluster's token as the password, with any user name.";
const ASK_FOR_PASSWORD =
  'Plain HTTP across a network does not take the token. Give any user name, and the password that this prints:\n' +
  `printf 'http %s' "$LEXALIGN_TOKEN" | sha256sum | cut -c1-64`;

/** `policy` replaces the usual content security policy. */
type Page = [type: string, body: string | Buffer, policy?: string];
type Answer = [code: number, ...Page];

export type Route = (query: URLSearchParams) => Promise<Page>;

export interface Site {
  routes: Map<string, Route>;
  /** These change something, and so take a POST from the site's own page. */
  actions?: Map<string, Route>;
  /** What `/healthz` tells anyone. All else needs the token. */
  isReady: () => boolean;
}

export async function serveHttp(
  site: Site,
  address: Address,
  access: Access,
): Promise<{ url: string; close(): void }> {
  checkListening(access, address);
  const respond = (request: IncomingMessage, response: ServerResponse): void => {
    void answer(request, site, access).then(([code, type, body, policy]) => {
      if (code === 401) response.setHeader('www-authenticate', 'Basic realm="lexalign"');
      const own = {
        'content-type': `${type}; charset=utf-8`,
        ...(policy && { 'content-security-policy': policy }),
      };
      response.writeHead(code, { ...HEADERS, ...own }).end(body);
    });
  };
  const identity = access.tls?.identity;
  const server = identity ? createTlsServer(identity, respond) : createServer(respond);
  return {
    url: `${identity ? 'https' : 'http'}://${formatAddress(await listen(server, address))}/`,
    close: () => server.close().closeAllConnections(),
  };
}

async function answer(
  { headers, method, url = '' }: IncomingMessage,
  { routes, actions, isReady }: Site,
  access: Access,
): Promise<Answer> {
  const refuse = (code: number, reason: string): Answer => [code, 'text/plain', `${reason}\n`];
  const [path, query] = url.split('?');
  if (path === '/healthz')
    return isReady() ? [200, 'text/plain', 'ready\n'] : refuse(503, 'not ready');
  const host = (headers.host ?? '').replace(/:\d+$/, '').replace(/^\[(.*)\]$/, '$1');
  const { token, tls } = access;
  // Another site could point its own name at loopback, and have a visitor's browser read this.
  if (token === undefined && !isLoopback(host))
    return refuse(403, 'Without a token, this server answers only as localhost.');
  if (token !== undefined) {
    // Whoever saw the token on the network could join the cluster, and read every corpus.
    const takesToken = tls !== undefined || isLoopback(host);
    const offered = sha256(offeredPassword(headers.authorization));
    const passwords = [sha256(`http ${token}`).toString('hex'), ...(takesToken ? [token] : [])];
    if (!passwords.some((password) => timingSafeEqual(sha256(password), offered)))
      return refuse(401, takesToken ? ASK_FOR_TOKEN : ASK_FOR_PASSWORD);
  }
  const action = actions?.get(path);
  if (action ? method !== 'POST' : method !== 'GET' && method !== 'HEAD')
    return refuse(405, action ? 'This takes a POST.' : 'These pages are read-only.');
  if (action && !isFromOwnPage(headers))
    return refuse(403, 'This takes the header X-Lexalign: 1, and no request from another site.');
  const route = action ?? routes.get(path);
  if (!route) return refuse(404, 'There is no such page.');
  try {
    return [200, ...(await route(new URLSearchParams(query)))];
  } catch (error) {
    return refuse(hasStatus(error, status.NOT_FOUND) ? 404 : 500, errorMessage(error));
  }
}

/** Another site's page can send no header of its own unless a preflight allows it, and none does. */
function isFromOwnPage(headers: IncomingMessage['headers']): boolean {
  return (
    headers['x-lexalign'] === '1' && (headers['sec-fetch-site'] ?? 'same-origin') === 'same-origin'
  );
}

function sha256(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}

/** Prometheus sends a bearer token, and a browser a password. */
function offeredPassword(authorization = ''): string {
  const [scheme, value = ''] = authorization.split(' ');
  if (scheme.toLowerCase() !== 'basic') return value;
  const pair = Buffer.from(value, 'base64').toString();
  return pair.slice(pair.indexOf(':') + 1);
}
