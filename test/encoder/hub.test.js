// Downloads from a server on loopback that answers as the hub does.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { expect, onTestFinished, test, vi } from 'vitest';
import { built, folderWith } from '../support/cli.js';
import { writeEncoder } from '../support/tiny-encoder.js';

const { chooseEncoder } = built('src/encoder/choose.js');
const COMMIT = 'c0ffee'.padEnd(40, '0');
const hashOf = (name, ...parts) => createHash(name).update(Buffer.concat(parts)).digest('hex');

async function startHub({ padding = 0 } = {}) {
  const { path } = folderWith();
  writeEncoder(path('tiny'), { words: 10 });
  const files = Object.fromEntries(
    readdirSync(path('tiny')).map((name) => [name, readFileSync(path(`tiny/${name}`))]),
  );
  files['model.safetensors'] = Buffer.concat([files['model.safetensors'], Buffer.alloc(padding)]);
  files['modeling.py'] = Buffer.from('print()');
  const hub = {
    files,
    requests: [],
    cache: path('home/hub/models--acme--tiny'),
    alter: (bytes) => bytes,
  };
  const listing = () =>
    Object.entries(files).map(([name, bytes]) => ({
      path: name,
      size: bytes.length,
      oid: hashOf('sha1', Buffer.from(`blob ${bytes.length}\0`), bytes),
      lfs: name.endsWith('tensors') ? { oid: hashOf('sha256', bytes) } : undefined,
    }));
  const server = createServer(({ url, headers }, response) => {
    hub.requests.push({ url, ...headers });
    if (url.includes('/acme/silent/')) return;
    if (!url.includes('/acme/tiny/')) return response.writeHead(404).end();
    if (url.includes('/revision/')) return response.end(JSON.stringify({ sha: COMMIT }));
    if (url.includes('/tree/')) return response.end(JSON.stringify(listing()));
    const [from, to] = headers.range?.match(/\d+/g).map(Number) ?? [0, Infinity];
    const bytes = hub.alter(files[url.split('/').at(-1)].subarray(from, to + 1), from);
    return bytes ? response.end(bytes) : response.destroy();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const HF_ENDPOINT = `http://127.0.0.1:${server.address().port}`;
  const unset = {
    HF_HUB_CACHE: undefined,
    HUGGINGFACE_HUB_CACHE: undefined,
    HF_HUB_OFFLINE: undefined,
    http_proxy: '',
    https_proxy: '',
    no_proxy: '',
  };
  for (const entry of Object.entries({
    ...unset,
    HF_ENDPOINT,
    HF_HOME: path('home'),
    HF_TOKEN: 'hf_test',
  }))
    vi.stubEnv(...entry);
  onTestFinished(() => {
    vi.unstubAllEnvs();
    server.close().closeAllConnections();
  });
  return hub;
}

const choose = (name, onDownload) => chooseEncoder(name, { isRemote: true, onDownload });

test("a download takes only data, lies as the hub's clients expect, and is never asked for again", async () => {
  const { requests, cache, files } = await startHub();
  const notes = [];
  // Either of the two may get to a file first, and leave the other nothing to download.
  const noting = () => choose('acme/tiny', (note) => notes.push(note));
  const [found, beside] = await Promise.all([noting(), noting()]);
  expect(found).toEqual({
    name: `acme/tiny@${COMMIT}`,
    folder: join(cache, 'snapshots', COMMIT),
    digest: hashOf('sha256', files['model.safetensors']),
  });
  expect(beside).toEqual(found);
  expect(readdirSync(found.folder)).toEqual(['config.json', 'model.safetensors', 'tokenizer.json']);
  expect(readFileSync(join(cache, 'refs/main'), 'utf8')).toBe(COMMIT);
  expect(notes.join()).toContain('downloading acme/tiny/');
  expect(new Set(requests.splice(0).map((own) => own.authorization))).toEqual(
    new Set(['Bearer hf_test']),
  );
  for (const name of ['acme/tiny', found.name]) expect(await choose(name)).toEqual(found);
  expect(requests).toEqual([]);
});

test('a download that broke off goes on from there', async () => {
  const hub = await startHub({ padding: 2 ** 24 });
  hub.alter = (bytes, from) => from === 0 && bytes;
  await expect(choose('acme/tiny')).rejects.toThrow(/cannot download .* run again/);
  Object.assign(hub, { alter: (bytes) => bytes, requests: [] });
  const { folder } = await choose('acme/tiny');
  expect(hub.requests.flatMap(({ range }) => range ?? [])).toEqual([
    expect.stringMatching(/^bytes=16777216-/),
  ]);
  expect(
    readFileSync(join(folder, 'model.safetensors')).equals(hub.files['model.safetensors']),
  ).toBe(true);
});

test('a file that came damaged is not kept', async () => {
  const hub = await startHub();
  hub.alter = (bytes) => Buffer.from(bytes).reverse();
  await expect(choose('acme/tiny')).rejects.toThrow('came damaged');
  expect(readdirSync(join(hub.cache, 'blobs'))).toEqual([]);
});

test('a wrong name, another architecture and HF_HUB_OFFLINE each get their error', async () => {
  const { files, requests } = await startHub();
  await expect(choose('acme/wrong')).rejects.toThrow(
    /acme\/wrong is no folder here, .* has no such model/,
  );
  await expect(choose('../wrong')).rejects.toThrow('is no folder, and no name on the hub');
  files['config.json'] = Buffer.from('{"model_type":"t5"}');
  await expect(choose('acme/tiny')).rejects.toThrow('is no plain BERT or XLM-R');
  expect(requests.splice(0).filter(({ url }) => url.endsWith('tensors'))).toEqual([]);
  vi.stubEnv('HF_HUB_OFFLINE', '1');
  await expect(choose('acme/tiny')).rejects.toThrow('HF_HUB_OFFLINE is set');
  expect(requests).toEqual([]);
});

test('a hub that does not answer is given up on', async () => {
  await startHub();
  vi.stubEnv('HF_HUB_DOWNLOAD_TIMEOUT', '0.1');
  await expect(choose('acme/silent')).rejects.toThrow(/cannot download .*timeout/i);
});

test('a download goes through the proxy that the environment names, unless no_proxy has the hub', async () => {
  const { files } = await startHub();
  const hub = new URL(process.env.HF_ENDPOINT);
  const asked = [];
  const proxy = createServer().on('connect', ({ url }, client) => {
    asked.push(url);
    const server = connect(hub.port, hub.hostname);
    client.write('HTTP/1.1 200 OK\r\n\r\n');
    pipeline(client, server, client, () => undefined);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => proxy.close());
  const address = `http://127.0.0.1:${proxy.address().port}`;

  vi.stubEnv('http_proxy', address);
  vi.stubEnv('no_proxy', hub.hostname);
  await expect(choose('acme/wrong')).rejects.toThrow('has no such model');
  expect(asked).toEqual([]);
  vi.stubEnv('no_proxy', '');
  const { digest } = await choose('acme/tiny');
  expect(digest).toBe(hashOf('sha256', files['model.safetensors']));
  expect(new Set(asked.splice(0))).toEqual(new Set([hub.host]));

  // This hub speaks no TLS, so only the way to it can be checked.
  vi.stubEnv('http_proxy', '');
  vi.stubEnv('https_proxy', address);
  vi.stubEnv('HF_ENDPOINT', `https://${hub.host}`);
  await expect(choose('acme/other')).rejects.toThrow('cannot download');
  expect(asked).toContain(hub.host);
  vi.stubEnv('https_proxy', 'no address');
  await expect(choose('acme/other')).rejects.toThrow('https_proxy and http_proxy must be URLs');
});
