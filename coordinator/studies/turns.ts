import type { Steps } from '../runs/assignment.js';

type InTurn = <T>(step: () => Promise<T>) => Promise<T>;

/**
 * Cuts a study into steps. Each lasts for one iteration of every training that is ready or under way.
 * Meanwhile the others go on as they become ready, so a worker does not wait for a slower one.
 */
export async function* inTurns(study: (inTurn: InTurn) => Promise<void>): Steps {
  const waiting: { take: () => Promise<void>; refuse: (error: Error) => void }[] = [];
  const underWay = new Set<Promise<void>>();
  const takeWaiting = (): void => {
    for (const { take } of waiting.splice(0)) {
      const taken: Promise<void> = take().then(() => void underWay.delete(taken));
      underWay.add(taken);
    }
  };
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
      if (waiting.length + underWay.size === 0 && !state.isOver)
        await new Promise<void>((resolve) => (state.wake = resolve));
      if (state.isOver) break;
      takeWaiting();
      state.wake = takeWaiting;
      await Promise.all(underWay);
      state.wake = () => undefined;
      yield;
    }
    await ended;
  } finally {
    state.isOver = true;
    for (const { refuse } of waiting) refuse(new Error('the study is over'));
    await settled;
  }
}
