import { UsageError } from '../errors.js';

export function encodeInChunks(): never {
  throw new UsageError('lexalign/web runs no encoder');
}
