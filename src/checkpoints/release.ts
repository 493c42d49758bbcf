import { createRequire } from 'node:module';

/** Two releases may compute different last bits, so one run must never mix them. */
export const RELEASE = (createRequire(import.meta.url)('#package') as { version: string }).version;
