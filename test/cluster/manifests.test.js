// test/cluster/hosts runs their commands.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { built, ROOT } from '../support/cli.js';
import { schemaFaults } from './support/kubernetes-schema.js';

const manifests = parseAllDocuments(
  readFileSync(join(ROOT, 'examples/kubernetes.yaml'), 'utf8'),
).map((document) => document.toJS());

test("the manifests fit Kubernetes's schema", async () => {
  expect(await schemaFaults(manifests)).toEqual([]);
});

test('the check finds a misspelt field, a wrong type and a missing field', async () => {
  const [service, , { spec, ...deployment }] = manifests;
  const faults = await schemaFaults([
    { ...service, spec: { port: [] } },
    { ...service, spec: { ports: [{ port: 'grpc' }] } },
    { ...deployment, spec: { ...spec, selector: undefined } },
  ]);
  expect(faults).toHaveLength(3);
});

test("a worker requests storage for its cache's 20 GiB", () => {
  const [{ resources }] = manifests[2].spec.template.spec.containers;
  expect(resources.requests['ephemeral-storage']).toMatch(/^2\dGi$/);
});

test('the workers are scaled by a metric that there is', async () => {
  const [{ external }] = manifests.at(-1).spec.metrics;
  const { Metrics } = built('coordinator/metrics.js');
  const { routesOf } = built('coordinator/dashboard/routes.js');
  const idle = {
    runs: { all: [], unfinished: [] },
    roster: { all: [] },
    queue: { isReady: true },
    budget: { bytes: 1, heldBytes: 0 },
    metrics: new Metrics(),
  };
  const [, text] = await routesOf(idle, {}).get('/metrics')();
  expect(text).toContain(`\n${external.metric.name} 0\n`);
});
