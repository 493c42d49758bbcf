// Compiles the TypeScript to dist/, and the kernels in src/kernels/assembly to dist/kernels.wasm.
// The types of the kernels' exports go to src/kernels/generated.ts.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';
import { buildPages } from './build-pages.js';
import { bundle } from './bundle.js';
import { generateProto } from './generate-proto.js';

// Warning 112 is about vectors that cross into JavaScript. Ours only cross between source files.
const COMPILER_FLAGS =
  '-O3 --noAssert --runtime stub --enable simd --use abort= --disableWarning 112';

// V8 does not inline WebAssembly calls, and `@inline` on a function is not valid TypeScript.
const INLINE_SIZE = 400;

async function compileKernels() {
  const files = {};
  const outputs = ['-o', 'kernels.wasm', '--bindings', 'raw'];
  const { error } = await asc.main(
    ['src/kernels/assembly/index.ts', ...COMPILER_FLAGS.split(' '), ...outputs],
    { stderr: process.stderr, writeFile: (name, contents) => void (files[name] = contents) },
  );
  if (error) throw error;
  return { binary: inline(files['kernels.wasm']), types: exportTypes(files['kernels.d.ts']) };
}

/** Leaves out asc's loader and its mention of WebAssembly, which Node's types do not declare. */
function exportTypes(declarations) {
  // asc numbers the classes, and has their names only in comments.
  const classes = [...declarations.matchAll(/(\w+) \*\/\ndeclare class (\w+)/g)];
  return [
    '// Generated from assembly/index.ts by scripts/build.js.',
    declarations
      .slice(0, declarations.indexOf('/** Instantiates'))
      .replace('WebAssembly.Memory', '{ buffer: ArrayBuffer }'),
    ...classes.map(([, name, numbered]) => `export type ${name} = ${numbered};`),
    'export type Exports = typeof __AdaptedExports;\n',
  ].join('\n');
}

function inline(binary) {
  const module = binaryen.readBinary(binary);
  const { SIMD128, BulkMemory, BulkMemoryOpt, NontrappingFPToInt, SignExt } = binaryen.Features;
  module.setFeatures(SIMD128 | BulkMemory | BulkMemoryOpt | NontrappingFPToInt | SignExt);
  binaryen.setOptimizeLevel(3);
  binaryen.setAlwaysInlineMaxSize(INLINE_SIZE);
  module.optimize();
  return module.emitBinary();
}

generateProto();
const kernels = await compileKernels();
writeFileSync('src/kernels/generated.ts', kernels.types);
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc], { stdio: 'inherit' });
buildPages();
await bundle();
writeFileSync('dist/kernels.wasm', kernels.binary);
