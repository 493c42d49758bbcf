import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { get } from 'node:https';
import { Client, credentials, Metadata, status } from '@grpc/grpc-js';
import { service as health } from 'grpc-health-check';
import { expect, test, vi } from 'vitest';
import { built, call, folderWith } from '../support/cli.js';
import { alignment, startCluster } from '../support/cluster-fixtures.js';
import { ask } from './support/ask.js';

const { definitionOf, PROTOCOL, PROTOCOL_KEY } = built('proto/services.js');

const TOKEN = 'a-token-for-this-test-only';
const WITH_TOKEN = { env: { LEXALIGN_TOKEN: TOKEN }, access: { token: TOKEN } };
const { args, expectLinksFrom } = alignment({ pairs: 100 }, '--model ibm1 --iterations 2');

/** Calls a method of any kind with an empty message, and resolves to the status of the first answer. */
function statusOf(client, path, token, protocol) {
  const metadata = new Metadata();
  if (protocol) metadata.set(PROTOCOL_KEY, String(protocol));
  if (token !== undefined) metadata.set('authorization', `Bearer ${token}`);
  const same = (bytes) => bytes;
  const call = client.makeBidiStreamRequest(path, same, same, metadata);
  return new Promise((resolve) => {
    call.on('error', ({ code }) => resolve(code));
    call.on('data', () => resolve(status.OK));
    call.end(Buffer.alloc(0));
  }).finally(() => call.cancel());
}

test('every method and every page refuses a missing or wrong token, but for a probe, and none is logged', async () => {
  const cluster = await startCluster(1, { ...WITH_TOKEN, flags: ['--http', '127.0.0.1:0'] });
  const wrong = [undefined, '', TOKEN.slice(0, -1), `${TOKEN}x`, TOKEN.toUpperCase()];
  const servers = { Coordinator: cluster.address, Worker: cluster.workers[0].address };
  const walked = [];
  for (const [service, address] of Object.entries(servers)) {
    const client = new Client(address, credentials.createInsecure(), {
      'grpc.enable_http_proxy': 0,
    });
    for (const { path } of [definitionOf(service), health].flatMap(Object.values)) {
      walked.push(path);
      for (const token of wrong) {
        // HTTP/2 drops a header that ends in a space, so an empty token arrives as none.
        const isProbe = path === health.Check.path && !token;
        const expected = isProbe ? status.OK : status.UNAUTHENTICATED;
        expect(await statusOf(client, path, token), path).toBe(expected);
      }
      const { OK, INVALID_ARGUMENT, NOT_FOUND } = status;
      expect([OK, INVALID_ARGUMENT, NOT_FOUND], path).toContain(
        await statusOf(client, path, TOKEN),
      );
      expect(await statusOf(client, path, TOKEN, PROTOCOL + 1)).toBe(status.FAILED_PRECONDITION);
    }
    client.close();
  }
  const declared = readFileSync('proto/lexalign.proto', 'utf8').match(/^ *rpc /gm);
  expect(walked.filter((path) => path.startsWith('/lexalign.'))).toHaveLength(declared.length);

  for (const page of ['', 'page.js', 'api/overview', 'metrics']) {
    const codeFor = async (authorization) =>
      (await fetch(cluster.dashboard + page, { headers: { authorization } })).status;
    for (const token of wrong) expect(await codeFor(`Bearer ${token}`)).toBe(401);
    expect(await codeFor(`Basic ${btoa(`${TOKEN}:wrong`)}`)).toBe(401);
    expect(await codeFor(`Basic ${btoa(`anyone:${TOKEN}`)}`)).toBe(200);
    expect(await codeFor(`Bearer ${TOKEN}`)).toBe(200);
  }

  const other = 'another-token-altogether';
  const stranger = cluster.spawnWorker([], { env: { LEXALIGN_TOKEN: other } });
  for (const result of [ask(cluster, args, other), stranger.result]) {
    const stderr = expect.stringContaining('the token is missing or wrong');
    expect(await result).toMatchObject({ status: 1, stderr });
    expect((await result).stderr).not.toContain(other);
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
  const plain = await ask(cluster, ['status', ...token]);
  const untrusting = await ask(cluster, ['status', ...token, '--tls']);
  const worker = await call(['health', cluster.workers[0].address, ...trust]);
  expect(plain.stderr).toContain('--tls-ca if it uses TLS');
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
