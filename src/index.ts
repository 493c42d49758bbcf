export { LexalignError, UsageError } from './errors.js';
