// Puts the few files that we use of some large packages in dist/vendor/, so that users need not
// install those.
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'rolldown';

const ZSTD = '@bokuweb/zstd-wasm';
/** With their dependencies. fflate and @noble/hashes are in dist/web.js, and zod in dist/bundle/. */
const SHIPPED = [
  'd3',
  '@observablehq/plot',
  'fflate',
  '@noble/hashes',
  'zod',
  'zstddec',
  '@huggingface/hub',
  '@huggingface/tokenizers',
  'undici',
];
/** Only d3-dsv's commands use these, and the parts of the hub's client that are left out. */
const NOT_SHIPPED = [
  'commander',
  'iconv-lite',
  'rw',
  '@huggingface/tasks',
  '@huggingface/xetchunk-wasm',
];

/**
 * The compressor's package has its WebAssembly three times, and looks for it on disk. The decoder's
 * wraps its own in a loop that cannot wait for input and ignores errors, so only the module is taken.
 */
async function buildZstd() {
  const wasm = readFileSync(`node_modules/${ZSTD}/dist/web/zstd.wasm`, 'base64');
  const script = readFileSync('node_modules/zstddec/dist/zstddec-stream.mjs', 'utf8');
  const [decoderWasm] = /AGFzbQ[\w+/=]+/.exec(script);
  const entry = `
    import { Module, waitInitialized } from './node_modules/${ZSTD}/dist/web/module.js';
    import { compress } from './node_modules/${ZSTD}/dist/web/simple/compress.js';
    export async function loadCompressor() {
      Module.init(Buffer.from('${wasm}', 'base64'));
      await waitInitialized();
      return compress;
    }
    let decoder;
    export async function loadDecoder() {
      const env = { emscripten_notify_memory_growth() {} };
      decoder ??= WebAssembly.instantiate(Buffer.from('${decoderWasm}', 'base64'), { env });
      return (await decoder).instance.exports;
    }`;
  await bundle('zstd', entry);
}

/** Writes what `entry` exports to dist/vendor/NAME.cjs. */
async function bundle(name, entry, options) {
  const input = `${process.cwd()}/${name}-entry.js`;
  await build({
    input,
    ...options,
    plugins: [
      {
        resolveId: (id) => (id === input ? id : null),
        load: (id) => (id === input ? entry : null),
      },
    ],
    output: { file: `dist/vendor/${name}.cjs`, format: 'cjs', codeSplitting: false },
  });
}

function notices() {
  const names = new Set(SHIPPED);
  const texts = [];
  for (const name of names) {
    const folder = `node_modules/${name}`;
    const { version, dependencies = {} } = JSON.parse(readFileSync(`${folder}/package.json`));
    for (const other of Object.keys(dependencies)) {
      if (!NOT_SHIPPED.includes(other)) names.add(other);
    }
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    if (!file) throw new Error(`${name} has no licence file`);
    texts.push(`${name} ${version}\n\n${readFileSync(`${folder}/${file}`, 'utf8').trim()}\n`);
  }
  // Its package has no licence file.
  return [...texts, readFileSync('scripts/zstd-notice.txt', 'utf8')].join(
    `\n${'-'.repeat(80)}\n\n`,
  );
}

export async function buildVendor() {
  mkdirSync('dist/vendor', { recursive: true });
  cpSync('node_modules/d3/dist/d3.min.js', 'dist/vendor/d3.js');
  cpSync('node_modules/@observablehq/plot/dist/plot.umd.min.js', 'dist/vendor/plot.js');
  await buildZstd();
  const onlyUsed = { platform: 'node', treeshake: { moduleSideEffects: false } };
  const ofHub =
    'downloadFile, getHFHubCachePath, getRepoFolderName, HUB_URL, HubApiError, listFiles, modelInfo';
  await bundle('hub', `export { ${ofHub} } from '@huggingface/hub';`, onlyUsed);
  await bundle('tokenizers', `export { Tokenizer } from '@huggingface/tokenizers';`, onlyUsed);
  // This entry, which Node itself is built from, leaves out the caches and mocks.
  await bundle('undici', `export { EnvHttpProxyAgent, fetch } from 'undici/index-fetch.js';`, {
    platform: 'node',
  });
  writeFileSync('dist/vendor/LICENSES.txt', notices());
}
