import { vi } from 'vitest';
import { call } from '../../support/cli.js';

/** Runs a client's command to its end in this process, so only one at a time. */
export function ask({ address, folder }, words, token = '') {
  vi.stubEnv('LEXALIGN_TOKEN', token);
  return call([...words, '--cluster', address], { cwd: folder });
}

/** Submits an `align` command, and resolves to the run's id. */
export async function detach(cluster, words) {
  const { status, stdout, stderr } = await cluster.client([...words, '--detach']).result;
  if (status !== 0) throw new Error(stderr);
  return stdout.trim();
}
