import type { Commands } from './command.js';

export const CLUSTER_COMMANDS: Commands = {
  cluster: () => import('./cluster.js'),
  coordinator: () => import('./coordinator.js'),
  worker: () => import('./worker.js'),
  status: () => import('./status.js'),
  fetch: () => import('./fetch.js'),
  cancel: () => import('./cancel.js'),
  retry: () => import('./retry.js'),
  health: () => import('./health.js'),
};
