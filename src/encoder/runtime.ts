// ONNX Runtime is five times the size of all the rest, so those who want an encoder install it themselves.
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import type * as Onnx from 'onnxruntime-common';
import { errorMessage, LexalignError, mention } from '../errors.js';

export type Runtime = typeof Onnx;

const PACKAGE = 'onnxruntime-node';
/** Its install script would only fetch libraries for graphics cards. */
const WANTED = `--ignore-scripts ${PACKAGE}@1.31`;

/** A bundler must not follow this to a package that may be absent. */
const load = createRequire(import.meta.url);

export function hasRuntime(): boolean {
  try {
    load.resolve(PACKAGE);
    return true;
  } catch {
    return false;
  }
}

export function loadRuntime(): Runtime {
  if (!hasRuntime()) {
    throw new LexalignError(
      `${mention('encoder')} needs ONNX Runtime (310 MB). For lexalign from npm or from pip, run:\n${installCommand()}`,
    );
  }
  try {
    return load(PACKAGE) as Runtime;
  } catch (error) {
    throw new LexalignError(`cannot load ${PACKAGE}: ${errorMessage(error).split('\n')[0]}`);
  }
}

/** The runtime must lie where this copy of lexalign finds it. */
function installCommand(): string {
  const own = dirname(load.resolve('#package'));
  if (basename(dirname(own)) !== 'node_modules')
    return `npm install --prefix ${JSON.stringify(own)} --no-save ${WANTED}`;
  const project = join(own, '..', '..');
  return basename(project) === 'lib'
    ? `npm install --global --prefix ${JSON.stringify(dirname(project))} ${WANTED}`
    : `npm install --prefix ${JSON.stringify(project)} ${WANTED}`;
}
