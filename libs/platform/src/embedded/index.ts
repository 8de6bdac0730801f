export { embeddedDatabaseUrl } from './cluster.js';
export { DataFolderInUseError } from './earlier-server.js';
export { freePort } from './free-port.js';
export { startEmbeddedPostgres, type EmbeddedOptions, type EmbeddedPostgres } from './start.js';
