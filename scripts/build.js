// Builds dist/, unless it is up to date.
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { isBuilt, markBuilt } from './build-stamp.js';

// The compilers take seconds to load, so each is loaded in its turn.
if (isBuilt()) console.error('dist/ is up to date');
else {
  (await import('./generate-proto.js')).generateProto();
  await (await import('./build-kernels.js')).buildKernels();
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc], { stdio: 'inherit' });
  (await import('./build-pages.js')).buildPages();
  await (await import('./build-vendor.js')).buildVendor();
  await (await import('./bundle.js')).bundle();
  await (await import('./build-web.js')).buildWeb();
  markBuilt();
}
