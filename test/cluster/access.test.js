import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { get as plainGet } from 'node:http';
import { get } from 'node:https';
import { connect, createServer } from 'node:net';
import { Client, credentials, Metadata, status } from '@grpc/grpc-js';
import { service as health } from 'grpc-health-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { built, call, folderWith } from '../support/cli.js';
import { alignment, startCluster } from '../support/cluster-fixtures.js';
import { freePorts, until } from '../support/cluster.js';
import { ask } from './support/ask.js';
import { LATER_RELEASE } from './support/stand-ins.js';

const { serve } = built('proto/server.js');
const { definitionOf, RELEASE_KEY } = built('proto/services.js');
const { identityOf } = built('proto/token-identity.js');
const { RELEASE } = built('src/runtime/records/release.js');

const TOKEN = 'a-token-for-this-test-only';
const OTHER_TOKEN = 'another-token-altogether';
const TLS_HANDSHAKE = 22;
const NO_PROXY = { 'grpc.enable_http_proxy': 0 };
const WITH_TOKEN = { env: { LEXALIGN_TOKEN: TOKEN }, access: { token: TOKEN } };
const { args, expectLinksFrom } = alignment({ pairs: 100 }, '--model ibm1 --iterations 2');

/** Calls a method of any kind with an empty message, and resolves to the status of the first answer. */
function statusOf(client, path, entries) {
  const metadata = new Metadata();
  for (const entry of Object.entries(entries)) metadata.set(...entry);
  const same = (bytes) => bytes;
  const call = client.makeBidiStreamRequest(path, same, same, metadata);
  return new Promise((resolve) => {
    call.on('error', ({ code }) => resolve(code));
    call.on('data', () => resolve(status.OK));
    call.end(Buffer.alloc(0));
  }).finally(() => call.cancel());
}

/** A client that trusts any server, and shows `identity` if it is given. */
function tlsClient(address, identity) {
  const security = credentials.createSsl(null, identity?.key, identity?.cert, {
    rejectUnauthorized: false,
  });
  return new Client(address, security, { ...NO_PROXY, 'grpc.ssl_target_name_override': 'any' });
}

/** Relays to the port that it is told later, and keeps the bytes of each way of each connection. */
async function recordingProxy() {
  const proxy = { streams: [] };
  const server = createServer((near) => {
    const far = connect(Number(proxy.target.split(':')[1]), '127.0.0.1');
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      const chunks = [];
      proxy.streams.push(chunks);
      from
        .on('data', (chunk) => chunks.push(chunk))
        .on('error', () => to.destroy())
        .pipe(to);
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return Object.assign(proxy, { address: `127.0.0.1:${server.address().port}` });
}

test.each([
  ['with a token, no word of the corpus', WITH_TOKEN],
  ['without one, the corpus', {}],
])('%s can be read on the wire', async (_, access) => {
  const cluster = await startCluster(0, access);
  const [toCoordinator, toWorker] = [await recordingProxy(), await recordingProxy()];
  toCoordinator.target = cluster.address;
  const port = await freePorts(1);
  toWorker.target = `127.0.0.1:${port}`;
  const places = ['--listen', toWorker.target, '--advertise', toWorker.address];
  await cluster.addWorker([...places, '--coordinator', toCoordinator.address]);
  const { path } = folderWith({ text: 'confidential ||| confidentiel\n' });
  const client = cluster.spawn(['align', '-i', path('text'), '--cluster', toCoordinator.address]);
  expect(await client.result).toMatchObject({ status: 0, stdout: '0-0\n' });
  for (const { streams } of [toCoordinator, toWorker]) {
    const ways = streams.map((chunks) => Buffer.concat(chunks));
    expect(ways.length).toBeGreaterThan(0);
    expect(ways.every((bytes) => bytes[0] === TLS_HANDSHAKE)).toBe(access === WITH_TOKEN);
  }
  const all = Buffer.concat([...toCoordinator.streams, ...toWorker.streams].flat());
  expect(all.includes('confidential')).toBe(access !== WITH_TOKEN);
  expect(all.includes(TOKEN)).toBe(false);
});

test('a server that does not prove the token is sent no call', async () => {
  const Status = vi.fn(() => ({ runs: [], workers: [] }));
  const local = { host: '127.0.0.1', port: 0 };
  for (const [access, message] of [
    [{ token: OTHER_TOKEN }, 'the token is missing or wrong'],
    // This one would let anyone in.
    [{ tls: { identity: identityOf(OTHER_TOKEN) } }, 'the token is missing or wrong'],
    [{}, 'it has no token, and this command has'],
  ]) {
    const server = await serve('Coordinator', { Status }, local, access);
    onTestFinished(() => server.close(0));
    expect(
      await ask({ address: `127.0.0.1:${server.address.port}` }, ['status'], TOKEN),
    ).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(message),
    });
  }
  expect(Status).not.toHaveBeenCalled();
});

test('a client and a worker of another release are refused', async () => {
  const cluster = await startCluster(0);
  const later = { env: LATER_RELEASE };
  for (const { result } of [cluster.client(['status'], later), cluster.spawnWorker([], later)]) {
    expect(await result).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(
        `lexalign ${RELEASE}, and this command 99.0.0; install the same`,
      ),
    });
  }
});

test('every method and every page refuses a missing or wrong token, but for a probe, and none is logged', async () => {
  const cluster = await startCluster(1, { ...WITH_TOKEN, flags: ['--http', '127.0.0.1:0'] });
  const wrong = [undefined, '', TOKEN.slice(0, -1), `${TOKEN}x`, TOKEN.toUpperCase()];
  const servers = { Coordinator: cluster.address, Worker: cluster.workers[0].address };
  const walked = [];
  const ours = { [RELEASE_KEY]: RELEASE };
  const { OK, INVALID_ARGUMENT, NOT_FOUND, UNAUTHENTICATED, FAILED_PRECONDITION } = status;
  for (const [service, address] of Object.entries(servers)) {
    const member = tlsClient(address, identityOf(TOKEN));
    const strangers = [
      new Client(address, credentials.createInsecure(), NO_PROXY),
      tlsClient(address),
      tlsClient(address, identityOf(OTHER_TOKEN)),
    ];
    for (const { path } of Object.values(definitionOf(service))) {
      walked.push(path);
      const withBearer = { ...ours, authorization: `Bearer ${TOKEN}` };
      for (const client of strangers)
        expect(await statusOf(client, path, withBearer), path).toBe(UNAUTHENTICATED);
      expect([OK, INVALID_ARGUMENT, NOT_FOUND], path).toContain(await statusOf(member, path, ours));
      for (const earlier of [{}, { [RELEASE_KEY]: '1' }])
        expect(await statusOf(member, path, earlier)).toBe(FAILED_PRECONDITION);
    }
    for (const client of [member, ...strangers]) {
      for (const { path } of [health.Check, health.Watch])
        expect(await statusOf(client, path, {}), path).toBe(OK);
      client.close();
    }
    for (const token of ['', TOKEN]) {
      vi.stubEnv('LEXALIGN_TOKEN', token);
      await until(async () => (await call(['health', address])).status === 0);
    }
  }
  expect(walked).toHaveLength(
    readFileSync('proto/lexalign.proto', 'utf8').match(/^ *rpc /gm).length,
  );

  for (const page of ['', 'page.js', 'api/overview', 'metrics']) {
    const codeFor = async (authorization) =>
      (await fetch(cluster.dashboard + page, { headers: { authorization } })).status;
    for (const token of wrong) expect(await codeFor(`Bearer ${token}`)).toBe(401);
    expect(await codeFor(`Basic ${btoa(`${TOKEN}:wrong`)}`)).toBe(401);
    expect(await codeFor(`Basic ${btoa(`anyone:${TOKEN}`)}`)).toBe(200);
    expect(await codeFor(`Bearer ${TOKEN}`)).toBe(200);
  }

  // A caller on another machine names this one by its own name.
  const fromAfar = (password) =>
    new Promise((resolve) => {
      const headers = { host: 'coordinator:7471', authorization: `Bearer ${password}` };
      plainGet(`${cluster.dashboard}metrics`, { headers }, resolve);
    });
  const refusal = await fromAfar(TOKEN);
  expect(refusal.statusCode).toBe(401);
  const command = (await refusal.toArray()).join('').split('\n')[1];
  const env = { ...process.env, LEXALIGN_TOKEN: TOKEN };
  const password = execFileSync('sh', ['-c', command], { env, encoding: 'utf8' }).trim();
  expect((await fromAfar(password)).statusCode).toBe(200);

  const stranger = cluster.spawnWorker([], { env: { LEXALIGN_TOKEN: OTHER_TOKEN } });
  for (const result of [
    await ask(cluster, args, OTHER_TOKEN),
    await ask(cluster, args),
    stranger.result,
  ]) {
    const stderr = expect.stringContaining('the token is missing or wrong');
    expect(await result).toMatchObject({ status: 1, stderr });
    expect((await result).stderr).not.toContain(OTHER_TOKEN);
  }
  for (const { stderr } of cluster.processes) expect(stderr).not.toMatch(/a-token|another-token/);
});

test('over TLS, with a token from a file, a run works and a plain client does not', async () => {
  const { path } = folderWith({ token: `${TOKEN}\n` });
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test';
  const rest = '-addext subjectAltName=IP:127.0.0.1 -keyout key -out cert';
  execFileSync('openssl', `${request} ${rest}`.split(' '), { cwd: path(), stdio: 'ignore' });
  const token = ['--token-file', path('token')];
  const trust = [...token, '--tls-ca', path('cert')];
  const cluster = await startCluster(1, {
    flags: ['--http', '127.0.0.1:0'],
    shared: [...trust, '--tls-cert', path('cert'), '--tls-key', path('key')],
  });
  await expectLinksFrom({ result: ask(cluster, [...args, ...trust]) });
  const plain = await ask(cluster, ['status']);
  const byToken = await ask(cluster, ['status', ...token]);
  const tokenless = await ask(cluster, ['status', ...trust.slice(2)]);
  const untrusting = await ask(cluster, ['status', ...token, '--tls']);
  const worker = await call(['health', cluster.workers[0].address, ...trust.slice(2)]);
  expect(plain.stderr).toContain('--tls-ca if it uses TLS');
  expect(byToken.stderr).toContain('give --tls-ca too');
  expect(tokenless.stderr).toContain('the token is missing or wrong');
  expect(untrusting.stderr).toMatch(/self.signed certificate/);
  expect(worker).toEqual({ status: 0, stdout: '', stderr: '' });

  await cluster
    .spawnWorker(['--listen', '127.0.0.2:0'])
    .says(/cannot call back.*127.0.0.2 is not in/);

  const options = { ca: readFileSync(path('cert')), auth: `:${TOKEN}`, agent: false };
  const page = await new Promise((resolve) => get(`${cluster.dashboard}metrics`, options, resolve));
  const metrics = Buffer.concat(await page.toArray()).toString();
  expect(metrics).toMatch(/^lexalign_sent_bytes_total\{peer="worker",kind="inputs"\} [1-9]/m);
  expect(metrics).toMatch(/^lexalign_received_bytes_total\{peer="worker",kind="results"\} [1-9]/m);
  expect(metrics).toContain('lexalign_runs{state="done"} 1\n');
  for (const line of cluster.coordinator.stderr.trimEnd().split('\n')) {
    expect(JSON.parse(line)).toMatchObject({ role: 'coordinator', level: expect.any(String) });
  }
});

test.each([
  ['coordinator --data d --listen 0.0.0.0:0', /listening on 0.0.0.0:0 would let in anyone/],
  ['coordinator --data d --listen 127.0.0.1:0 --http [::]:0', /listening on \[::\]:0 would/],
  ['worker --coordinator 127.0.0.1:0 --listen 0.0.0.0:0', /Set LEXALIGN_TOKEN or --token-file/],
  ['status --cluster 127.0.0.1:0 --token-file short', /the token in short must be 16 to/],
  ['coordinator --data d --redis redis://:50%x@127.0.0.1:0', /In a password, write % /],
  ['status --cluster nowhere', /--cluster must be HOST:PORT, not "nowhere"/],
  ['align -i short --detach', /--detach needs --cluster/],
])('lexalign %s is wrong usage', async (command, message) => {
  vi.stubEnv('LEXALIGN_TOKEN', '');
  const { status, stderr } = await folderWith({ short: 'secret' }).call(command);
  expect(stderr).toMatch(message);
  expect(status).toBe(2);
});
