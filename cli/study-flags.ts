// The flags that say where a study runs. None of them changes its result.
import type { Command } from 'commander';
import { withOutput } from '../src/files/output.js';
import type { Storage, StudyListener, Venue } from '../src/studies/study.js';
import { parseThreads, wholeNumber } from './flags.js';

export interface VenueFlags {
  threads?: number;
  memory?: number;
}

export function addVenueFlags(command: Command): void {
  command
    .optionsGroup('Where it runs:')
    .option('--threads <n>', 'threads on this machine (default: all cores)', parseThreads)
    .option(
      '--memory <megabytes>',
      "room for the runs' tables (default: half of what is free)",
      wholeNumber('memory', 1, 2 ** 30),
    );
}

export async function venueFor(
  { threads, memory }: VenueFlags,
  listener: StudyListener,
  storage?: Storage,
): Promise<Venue> {
  const { localVenue } = await import('../src/studies/local-venue.js');
  return localVenue({ listener, threads, storage, memoryBytes: memory && memory * 2 ** 20 });
}

/** Writes paragraphs to standard output. */
export function print(paragraphs: (string | undefined)[]): Promise<void> {
  const text = paragraphs.filter((paragraph) => paragraph !== undefined).join('\n\n');
  return withOutput('-', (output) => output.write(`${text}\n`));
}
