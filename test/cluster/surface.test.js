import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import protobuf from 'protobufjs';
import { expect, test } from 'vitest';
import { built } from '../support/cli.js';

const { actionsOf, routesOf } = built('coordinator/dashboard/routes.js');
const { Metrics } = built('coordinator/metrics.js');
const { serveHttp } = built('proto/http.js');
const { metricsRoute } = built('worker/metrics.js');

function protoLines() {
  const typeOf = (isStream, type) => (isStream ? `stream ${type}` : type);
  const { nestedArray } = protobuf.loadSync('proto/lexalign.proto').lookup('lexalign');
  return nestedArray.flatMap(({ name: owner, methodsArray = [], fieldsArray = [] }) => [
    ...methodsArray.map(
      ({ name, requestStream, requestType, responseStream, responseType }) =>
        `rpc ${owner}.${name}(${typeOf(requestStream, requestType)}) ` +
        typeOf(responseStream, responseType),
    ),
    ...fieldsArray.map(
      ({ name, id, type, repeated }) =>
        `field ${owner}.${name} = ${id} ${type}${repeated ? '[]' : ''}`,
    ),
  ]);
}

async function httpLines() {
  const row = { iteration: 0, direction: 'both', objective: 0, scores: [{ aer: 0 }] };
  const runs = { all: [], unfinished: [], named: () => ({ facts: { history: [[row]] } }) };
  const parts = {
    runs,
    roster: { all: [] },
    queue: { isReady: true },
    budget: { bytes: 1, heldBytes: 0 },
    metrics: new Metrics(),
  };
  const routes = routesOf(parts, { latest: [], workerNews: [] });
  const get = async (path) => (await routes.get(path)(new URLSearchParams()))[1];
  const overview = JSON.parse(await get('/api/overview'));
  const [point] = JSON.parse(await get('/api/curve'));
  const [, ofWorker] = await metricsRoute({ tasks: () => 0, cacheBytes: () => 0 })();
  const series = ((await get('/metrics')) + ofWorker).match(/^lexalign_\S+/gm);
  const site = { routes: new Map(), isReady: () => true };
  const server = await serveHttp(site, { host: '127.0.0.1', port: 0 }, {});
  const probe = await fetch(`${server.url}healthz`).finally(server.close);
  return [
    `route /healthz ${probe.status}`,
    // The page's own scripts and styles are free to change.
    ...[...routes.keys()].filter((path) => !path.includes('.')).map((path) => `route ${path}`),
    ...[...actionsOf(parts).keys()].map((path) => `route POST ${path}`),
    ...Object.keys(overview).map((key) => `route /api/overview ${key}`),
    ...Object.keys(overview.totals).map((key) => `route /api/overview totals.${key}`),
    ...Object.keys(point).map((key) => `route /api/curve ${key}`),
    ...series.filter((name) => !name.includes('_bucket')).map((name) => `metric ${name}`),
  ];
}

// Programs depend on every line of surface.txt. It may gain lines, and must never lose one.
test('the methods, fields, routes and metrics are those on record', async () => {
  const lines = [...protoLines(), ...(await httpLines())];
  const record = readFileSync(join(import.meta.dirname, 'surface.txt'), 'utf8').match(/.+/g) ?? [];
  // Updating the snapshot must not be a way to lose a line.
  expect(record.filter((line) => !lines.includes(line))).toEqual([]);
  await expect(`${lines.sort().join('\n')}\n`).toMatchFileSnapshot('surface.txt');
});
