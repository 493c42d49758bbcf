import type { Commands } from './command.js';

export const STUDY_COMMANDS: Commands = {
  view: () => import('./view.js'),
};
