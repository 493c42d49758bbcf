// test/cluster/hosts runs their commands.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { ROOT } from '../support/cli.js';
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

test('the workers are scaled by a metric that there is', () => {
  const [{ external }] = manifests.at(-1).spec.metrics;
  const surface = readFileSync(join(import.meta.dirname, 'surface.txt'), 'utf8');
  expect(surface).toContain(`metric ${external.metric.name}\n`);
});
