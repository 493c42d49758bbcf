import { createRequire } from 'node:module';

/** Two releases may compute different last bits. What they store does not depend on the release. */
export const RELEASE = (createRequire(import.meta.url)('#package') as { version: string }).version;
