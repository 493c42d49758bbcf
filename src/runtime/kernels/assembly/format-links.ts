// Writes links as text. See src/text/links/format.ts.
import { lengthIn, startIn } from './starts';
import { at } from './vector';

const ZERO = 0x30;
const DASH = 0x2d;
const SPACE = 0x20;
const LF = 0x0a;

function writeNumber(text: usize, value: u32): usize {
  const tens = value / 10;
  if (tens >= 10) text = writeNumber(text, tens);
  else {
    // A leading zero is overwritten: a branch on the number of digits would often be mispredicted.
    store<u8>(text, ZERO + tens);
    text += usize(tens > 0);
  }
  store<u8>(text, ZERO + value - 10 * tens);
  return text + 1;
}

/** Writes `count` links as a line, and returns its end. */
function formatLine(links: usize, count: i32, swapped: bool, text: usize): usize {
  for (let k = 0; k < count; k++) {
    const link = rotl(load<u32>(at(links, k)), swapped ? 16 : 0);
    text = writeNumber(text, link >>> 16);
    store<u8>(text, DASH);
    text = writeNumber(text + 1, link & 0xffff);
    store<u8>(text++, SPACE);
  }
  if (count > 0) text--;
  store<u8>(text, LF);
  return text + 1;
}

/** Returns the end of the `text`. */
export function formatLines(
  from: i32,
  to: i32,
  starts: usize,
  links: usize,
  swapped: bool,
  text: usize,
): usize {
  for (let line = from; line < to; line++) {
    text = formatLine(at(links, startIn(starts, line)), lengthIn(starts, line), swapped, text);
  }
  return text;
}
