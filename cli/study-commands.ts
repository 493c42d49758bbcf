import type { Commands } from './command.js';

export const STUDY_COMMANDS: Commands = {
  sweep: () => import('./sweep.js'),
  view: () => import('./view.js'),
};
