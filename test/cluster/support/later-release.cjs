// Preloaded, this makes a process take itself for a later release.
require('../../../package.json').version = '99.0.0';
