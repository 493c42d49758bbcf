// Compiles src/runtime/kernels/assembly into src/runtime/kernels/generated.ts: the types of the module's exports, and
// the module itself as text, which any bundle carries along.
import { writeFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';

// Warning 112 is about vectors that cross into JavaScript. Ours only cross between source files.
const COMPILER_FLAGS =
  '-O3 --noAssert --runtime stub --enable simd --use abort= --disableWarning 112';

// V8 does not inline WebAssembly calls, and `@inline` on a function is not valid TypeScript.
const INLINE_SIZE = 400;

export async function buildKernels() {
  const files = {};
  const outputs = ['-o', 'kernels.wasm', '--bindings', 'raw'];
  const { error } = await asc.main(
    ['src/runtime/kernels/assembly/index.ts', ...COMPILER_FLAGS.split(' '), ...outputs],
    { stderr: process.stderr, writeFile: (name, contents) => void (files[name] = contents) },
  );
  if (error) throw error;
  const base64 = Buffer.from(inline(files['kernels.wasm'])).toString('base64');
  const binary = `export const BINARY: string = '${base64}';\n`;
  writeFileSync('src/runtime/kernels/generated.ts', exportTypes(files['kernels.d.ts']) + binary);
}

/** Leaves out asc's loader and its mention of WebAssembly, which Node's types do not declare. */
function exportTypes(declarations) {
  // asc numbers the classes, and has their names only in comments.
  const classes = [...declarations.matchAll(/(\w+) \*\/\ndeclare class (\w+)/g)];
  return [
    '// Generated from assembly/index.ts by scripts/build-kernels.js.',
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
