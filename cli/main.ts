import { bypassStreamsAtFirst } from '../src/files/standard-streams.js';
import { exitOnSignals } from './exit.js';
import { run } from './program.js';

exitOnSignals();
bypassStreamsAtFirst();
const [, script, ...args] = process.argv;
// Threads and connections that a failure left behind must not hold the exit up.
void run(args, script).then((status) => status === undefined || process.exit(status));
