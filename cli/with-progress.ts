import type { PhaseListener } from '../src/runtime/files/progress.js';
import type { LinksTarget } from '../src/text/links/link-outputs.js';
import { linksGoToTerminal, Progress } from './progress.js';

export interface Listeners extends Record<
  'onWarning' | 'onReading' | 'onDownload',
  (text: string) => void
> {
  onPhase?: PhaseListener;
}

/** Gives `work` the listeners that a command's request takes, and clears the bar afterwards. */
export async function withProgress(
  flags: LinksTarget & { quiet?: boolean },
  work: (listeners: Listeners, progress: Progress) => Promise<void>,
  style: 'status' | 'bar' = 'status',
): Promise<void> {
  const progress = await Progress.create(flags.quiet, style === 'bar' ? undefined : '{status}');
  const listeners: Listeners = {
    onWarning: (message) => progress.warn(message),
    onReading: progress.noteReading,
    onDownload: (message) => progress.note(message),
    onPhase: linksGoToTerminal(flags) ? undefined : (phase) => progress.enter(phase),
  };
  try {
    await work(listeners, progress);
  } finally {
    progress.stop();
  }
}
