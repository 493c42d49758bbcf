// xz and bzip2 have no kept streaming library that runs on Node 20, so their programs do the work.
import { spawn, spawnSync } from 'node:child_process';
import { pipeline } from 'node:stream/promises';
import { text } from 'node:stream/consumers';

export function isInstalled(program: string): boolean {
  return spawnSync(program, ['--version']).status === 0;
}

/** What `program` makes of `input`. Its failure, or the input's, is thrown at the end. */
export async function* throughProgram(
  program: string,
  args: string[],
  input: AsyncIterable<Uint8Array>,
): AsyncGenerator<Buffer, void> {
  // In its own process group, it is spared a signal that this process outlives. It ends with its pipes.
  const child = spawn(program, args, { detached: true });
  const status = new Promise((resolve) => child.on('error', resolve).on('close', resolve));
  const complaint = text(child.stderr);
  const fed = pipeline(input, child.stdin);
  // A program that fails stops reading, and its own words then say more.
  fed.catch(() => undefined);
  try {
    yield* child.stdout;
    const [first] = (await complaint).trim().split('\n');
    // bzip2 only warns of bytes that it leaves unread.
    if ((await status) !== 0 || first.includes('trailing garbage'))
      throw new Error(first.replace(/.*: /, '').replace(/[;.\s]+$/, ''));
    await fed;
  } finally {
    child.kill();
  }
}
