import type { Steps } from '../runs/assignment.js';

type InTurn = <T>(step: () => Promise<T>) => Promise<T>;

/** Cuts a study into steps. Each is one iteration of every training that is ready for its next. */
export async function* inTurns(study: (inTurn: InTurn) => Promise<void>): Steps {
  const waiting: { take: () => Promise<void>; refuse: (error: Error) => void }[] = [];
  const state = { isOver: false, wake: (): void => undefined };
  const inTurn: InTurn = (step) =>
    new Promise((resolve, refuse) => {
      if (state.isOver) throw new Error('the study is over');
      waiting.push({ take: () => step().then(resolve, refuse), refuse });
      state.wake();
    });
  const ended = study(inTurn).finally(() => {
    state.isOver = true;
    state.wake();
  });
  const settled = ended.catch(() => undefined);
  try {
    for (;;) {
      if (waiting.length === 0 && !state.isOver)
        await new Promise<void>((resolve) => (state.wake = resolve));
      if (state.isOver) break;
      await Promise.all(waiting.splice(0).map(({ take }) => take()));
      yield;
    }
    await ended;
  } finally {
    state.isOver = true;
    for (const { refuse } of waiting) refuse(new Error('the study is over'));
    await settled;
  }
}
