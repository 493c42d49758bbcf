// Turns the choices of a sentence's tokens into its links. See src/models/chosen-links.ts.
import { lengthIn, setLength, startIn } from './starts';
import { at, at16 } from './vector';

/** Writes the links in order, and returns their number. A choice is a position from 1, or 0. */
function linksOfLine(choices: usize, count: i32, targetChooses: bool, links: usize): i32 {
  let found = 0;
  for (let chooser = 0; chooser < count; chooser++) {
    const chosen = (load<u16>(at16(choices, chooser)) as i32) - 1;
    if (chosen < 0) continue;
    const link = targetChooses ? (chosen << 16) | chooser : (chooser << 16) | chosen;
    // Links arrive nearly sorted, so inserting from the end is cheap.
    let place = at(links, found++);
    for (; place > links && load<i32>(place - 4) > link; place -= 4) {
      store<i32>(place, load<i32>(place - 4));
    }
    store<i32>(place, link);
  }
  return found;
}

export function linksOfChoices(
  from: i32,
  to: i32,
  tokenStarts: usize,
  choices: usize,
  targetChooses: bool,
  starts: usize,
  links: usize,
): void {
  for (let line = from; line < to; line++) {
    const chosen = at16(choices, startIn(tokenStarts, line));
    const out = at(links, startIn(starts, line));
    setLength(starts, line, linksOfLine(chosen, lengthIn(tokenStarts, line), targetChooses, out));
  }
}
