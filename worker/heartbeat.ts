import { setTimeout } from 'node:timers/promises';
import type { HeartbeatReply } from '../proto/generated.js';
import type { Log } from '../proto/log.js';
import { isDisconnection } from '../proto/rpc-error.js';
import { errorMessage, LexalignError } from '../src/errors.js';

const RETRY_MS = 500;

export interface HeartbeatSettings {
  /** The coordinator's address, for messages. */
  coordinator: string;
  send: () => Promise<HeartbeatReply>;
  /** Hears each reply, or undefined for a beat that got none. */
  onBeat: (reply?: HeartbeatReply) => void;
  log: Log;
  signal: AbortSignal;
}

/** Beats until `signal` aborts. It waits for an absent coordinator, and rejects if the coordinator refuses this worker. */
export async function keepBeating(settings: HeartbeatSettings): Promise<void> {
  const { coordinator, send, onBeat, log, signal } = settings;
  let lastNews = '';
  /** Causes that differ only in their times and ports count as one. */
  const isNews = (news: string): boolean => lastNews !== (lastNews = news.replace(/\d/g, ''));
  while (!signal.aborted) {
    let pauseMs = RETRY_MS;
    try {
      const reply = await send();
      onBeat(reply);
      pauseMs = reply.pauseMs;
      if (isNews('joined')) log.info({ coordinator }, 'joined the cluster');
    } catch (error) {
      const cause = errorMessage(error);
      if (!isDisconnection(error)) {
        throw new LexalignError(`the coordinator at ${coordinator} refused this worker: ${cause}`);
      }
      onBeat();
      if (isNews(cause)) log.warn({ coordinator, cause }, 'cannot join the cluster; still trying');
    }
    await setTimeout(pauseMs, undefined, { signal }).catch(() => undefined);
  }
}
