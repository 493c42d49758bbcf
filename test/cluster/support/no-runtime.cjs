// Makes a process seem to lack the optional runtime.
const Module = require('node:module');

const resolve = Module._resolveFilename;
Module._resolveFilename = (name, ...rest) =>
  resolve.call(Module, name === 'onnxruntime-node' ? 'a-package-that-is-absent' : name, ...rest);
