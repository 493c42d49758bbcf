// BERT's layers (Devlin et al. 2019), written plainly.
const sum = (values) => values.reduce((a, b) => a + b, 0);
const dot = (a, b) => sum(a.map((x, d) => x * b[d]));
const plus = (a, b) => a.map((x, d) => x + b[d]);

/** By its series, which converges for all the values that arise here. */
function erf(x) {
  let total = 0;
  for (let n = 0, term = x; n < 100; term *= (-x * x) / ++n) total += term / (2 * n + 1);
  return (2 / Math.sqrt(Math.PI)) * total;
}

/** The vector of each of `ids` after so many layers, scaled to length 1. */
export function bert({ config, tensors }, ids, layers) {
  const row = (name, k) => {
    const { shape, values } = tensors[`${name}.weight`];
    return values.slice(k * shape[1], (k + 1) * shape[1]);
  };
  const dense = (name, x) => tensors[`${name}.bias`].values.map((b, k) => b + dot(row(name, k), x));
  const norm = (name, x) => {
    const centred = x.map((value) => value - sum(x) / x.length);
    const spread = Math.sqrt(dot(centred, centred) / x.length + config.layer_norm_eps);
    const [gain, bias] = ['weight', 'bias'].map(
      (end) => tensors[`${name}.LayerNorm.${end}`].values,
    );
    return centred.map((value, d) => (value / spread) * gain[d] + bias[d]);
  };
  const size = config.hidden_size / config.num_attention_heads;
  const first = config.model_type === 'bert' ? 0 : 2;

  let all = ids.map((id, k) => {
    const rows = Object.entries({ word: id, position: first + k, token_type: 0 });
    return norm(
      'embeddings',
      rows.map(([name, n]) => row(`embeddings.${name}_embeddings`, n)).reduce(plus),
    );
  });
  for (let k = 0; k < layers; k++) {
    const layer = `encoder.layer.${k}`;
    const [queries, keys, values] = ['query', 'key', 'value'].map((name) =>
      all.map((x) => dense(`${layer}.attention.self.${name}`, x)),
    );
    all = all.map((x, at) => {
      const attended = x.map((_, d) => {
        const head = (vector) => vector.slice(d - (d % size), d - (d % size) + size);
        const weights = keys.map((key) =>
          Math.exp(dot(head(queries[at]), head(key)) / Math.sqrt(size)),
        );
        return (
          dot(
            weights,
            values.map((value) => value[d]),
          ) / sum(weights)
        );
      });
      const y = norm(
        `${layer}.attention.output`,
        plus(x, dense(`${layer}.attention.output.dense`, attended)),
      );
      const inner = dense(`${layer}.intermediate.dense`, y).map(
        (z) => (z * (1 + erf(z / Math.SQRT2))) / 2,
      );
      return norm(`${layer}.output`, plus(y, dense(`${layer}.output.dense`, inner)));
    });
  }
  return all.map((x) => x.map((value) => value / Math.sqrt(dot(x, x))));
}
