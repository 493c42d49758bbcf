import { setTimeout } from 'node:timers/promises';
import type { HeartbeatReply } from '../proto/generated.js';
import type { Log } from '../proto/log.js';
import { isDisconnection } from '../proto/rpc-error.js';
import { errorMessage, LexalignError } from '../src/errors.js';

const INTERVAL_MS = 500;

export interface HeartbeatSettings {
  /** The coordinator's address, for messages. */
  coordinator: string;
  send: () => Promise<HeartbeatReply>;
  /** Hears each reply, or undefined for a beat that got none. */
  onBeat: (reply?: HeartbeatReply) => void;
  log: Log;
  signal: AbortSignal;
}

/** Beats until `signal` aborts. It outwaits an absent coordinator, and rejects if one refuses it. */
export async function keepBeating(settings: HeartbeatSettings): Promise<void> {
  const { coordinator, send, onBeat, log, signal } = settings;
  let joined: boolean | undefined;
  while (!signal.aborted) {
    try {
      onBeat(await send());
      if (joined !== true) log.info({ coordinator }, 'joined the cluster');
      joined = true;
    } catch (error) {
      const cause = errorMessage(error);
      if (!isDisconnection(error)) {
        throw new LexalignError(`the coordinator at ${coordinator} refused this worker: ${cause}`);
      }
      onBeat();
      if (joined !== false)
        log.warn({ coordinator, cause }, 'cannot join the cluster; still trying');
      joined = false;
    }
    await setTimeout(INTERVAL_MS, undefined, { signal }).catch(() => undefined);
  }
}
