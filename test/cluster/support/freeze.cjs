// Preloaded, this stops a process once, as SIGSTOP does: when it has opened a draft to write it, or
// in the last instant before it renames one.
const { spawnSync } = require('node:child_process');
const { promises } = require('node:fs');

const { open, rename } = promises;
let step = process.env.FREEZE_AT;

function freezeAt(now) {
  if (step !== now) return;
  step = undefined;
  // The news must follow the stop. Otherwise a test's SIGCONT could come first, and wake nothing.
  spawnSync('sh', ['-c', `kill -STOP ${process.pid}; echo freezing >&2`], { stdio: 'inherit' });
}

promises.open = async (path, flags, mode) => {
  const file = await open(path, flags, mode);
  if (flags === 'w' && path.endsWith('.tmp')) freezeAt('write');
  return file;
};
promises.rename = (from, to) => {
  freezeAt('rename');
  return rename(from, to);
};
