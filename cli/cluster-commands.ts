import type { Commands } from './command.js';

export const CLUSTER_COMMANDS: Commands = {};
