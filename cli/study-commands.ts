import type { Commands } from './command.js';

export const STUDY_COMMANDS: Commands = {
  sweep: () => import('./sweep.js'),
  optima: () => import('./optima.js'),
  view: () => import('./view.js'),
};
