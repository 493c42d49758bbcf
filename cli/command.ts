import type { Command } from 'commander';

/** Each command's module by name. Only the one that runs is loaded: start-up time counts. */
export type Commands = Record<string, () => Promise<{ define: (command: Command) => void }>>;
