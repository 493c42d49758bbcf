// Compiles the TypeScript to dist/, and the kernels in src/kernels/assembly to dist/kernels.wasm.
import { execFileSync } from 'node:child_process';
import { chmodSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';
import { buildPages } from './build-pages.js';
import { bundle } from './bundle.js';
import { generateProto } from './generate-proto.js';

// Warning 112 is about vectors that cross into JavaScript. Ours only cross between source files.
const COMPILER_FLAGS =
  '-O3 --noAssert --runtime stub --enable simd --use abort= --disableWarning 112 -o kernels.wasm';

// V8 does not inline WebAssembly calls, and `@inline` on a function is not valid TypeScript.
const INLINE_SIZE = 400;

async function compileKernels() {
  let binary;
  const { error } = await asc.main(
    ['src/kernels/assembly/index.ts', ...COMPILER_FLAGS.split(' ')],
    { stderr: process.stderr, writeFile: (_name, contents) => void (binary = contents) },
  );
  if (error) throw error;
  const module = binaryen.readBinary(binary);
  const { SIMD128, BulkMemory, BulkMemoryOpt, NontrappingFPToInt, SignExt } = binaryen.Features;
  module.setFeatures(SIMD128 | BulkMemory | BulkMemoryOpt | NontrappingFPToInt | SignExt);
  binaryen.setOptimizeLevel(3);
  binaryen.setAlwaysInlineMaxSize(INLINE_SIZE);
  module.optimize();
  return module.emitBinary();
}

generateProto();
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc], { stdio: 'inherit' });
buildPages();
await bundle();
writeFileSync('dist/kernels.wasm', await compileKernels());
chmodSync('dist/cli/lexalign.cjs', 0o755);
execFileSync(process.execPath, ['scripts/save-bytecode.js'], { stdio: 'pipe' });
