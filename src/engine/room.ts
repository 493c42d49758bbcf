import { reusableBuffer, type Allocate } from '../arrays/block.js';

const buffers = new Map<string, Allocate>();

/** The next partition overwrites this, so a kernel that has no sums must copy what it returns. */
export function room(table: number, name: string): Allocate {
  const allocate = buffers.get(`${table} ${name}`) ?? reusableBuffer();
  buffers.set(`${table} ${name}`, allocate);
  return allocate;
}
