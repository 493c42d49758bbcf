#!/usr/bin/env node
// Starts the bundled command from the bytecode that the build left, since compiling would take longer
// than aligning a small file. Any other build of V8 finds none, and compiles as usual.
import fs = require('node:fs');
import path = require('node:path');
import vm = require('node:vm');

type Wrapper = (exports: object, require: (id: string) => unknown, ...paths: string[]) => void;

/** V8's own check of bytecode overlooks Node's patches to it, and the processor. */
const BYTECODE_SUFFIX = `.${process.versions.v8}-${process.platform}-${process.arch}.bytecode`;

const loaded = new Map<string, { script: vm.Script; exports: object }>();

function load(id: string): unknown {
  if (!id.startsWith('./')) return require(id);
  const filename = path.join(__dirname, '../bundle', id);
  const bytecode = filename + BYTECODE_SUFFIX;
  const known = loaded.get(bytecode);
  if (known) return known.exports;
  const source = `(function (exports, require, __filename, __dirname) {${fs.readFileSync(filename, 'utf8')}\n})`;
  const cachedData = fs.existsSync(bytecode) ? fs.readFileSync(bytecode) : undefined;
  const chunk = { script: new vm.Script(source, { filename, cachedData }), exports: {} };
  loaded.set(bytecode, chunk);
  (chunk.script.runInThisContext() as Wrapper)(
    chunk.exports,
    load,
    filename,
    path.dirname(filename),
  );
  return chunk.exports;
}

load('./main.cjs');

/** By the path of their bytecode, for the build to save it. */
export = loaded;
