/**
 * Checks manifests against Kubernetes's OpenAPI schema. Its validators let unknown fields pass, as
 * `kubectl` does not, so any field that they never read counts as one.
 */
export async function schemaFaults(manifests) {
  const faults = [];
  for (const { apiVersion, kind, ...body } of manifests) {
    const { [kind]: Model } = await import(`kubernetes-models/${apiVersion}/${kind}`);
    const unread = new Set();
    try {
      Object.assign(new Model(), watched(body, kind, unread)).validate();
      faults.push(...[...unread].map((path) => `${path} is unknown`));
    } catch (error) {
      faults.push(`${kind}: ${error.message}`);
    }
  }
  return faults;
}

function watched(value, path, unread) {
  if (typeof value !== 'object' || value === null) return value;
  const copy = Array.isArray(value) ? [] : {};
  for (const [key, field] of Object.entries(value)) {
    copy[key] = watched(field, `${path}.${key}`, unread);
    unread.add(`${path}.${key}`);
  }
  return new Proxy(copy, { get: (_, key) => (unread.delete(`${path}.${String(key)}`), copy[key]) });
}
