import { exitOnSignals } from './exit.js';
import { run } from './program.js';

exitOnSignals();
// A failed write reaches its own callback; this keeps it from also being thrown.
process.stdout.on('error', () => undefined);
process.stderr.on('error', () => undefined);
const [, script, ...args] = process.argv;
// Threads and connections that a failure left behind must not hold the exit up.
void run(args, script).then((status) => status === undefined || process.exit(status));
