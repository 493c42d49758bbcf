// JavaScript leaves the last bits of Math.exp and Math.log to the engine. These are the same everywhere.
import { wasm } from './wasm.js';

export const { exp, log } = wasm;
