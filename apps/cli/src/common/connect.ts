import { createClient, type Client } from '#client';
import { dataFolder, readLocalFile } from './data-folder.js';
import { CliError, EXIT, UsageError } from './failure.js';

const DEFAULT_URL = 'http://127.0.0.1:8080';

export interface ConnectionOptions {
  url?: string;
  key?: string;
}

export function connect(options: ConnectionOptions): Client {
  return createClient(resolveConnection(options));
}

/** Options come first, then the environment, then the service of the local data folder. */
export function resolveConnection(options: ConnectionOptions, env = process.env): Required<ConnectionOptions> {
  // An empty option is usually an unset shell variable, and falling back could act on another service, or as its admin.
  for (const name of ['url', 'key'] as const)
    if (options[name]?.trim() === '') throw new UsageError(`--${name} is empty.`);

  const folder = dataFolder(env);
  const localUrl = () => normalise(readLocalFile(folder, 'address') ?? DEFAULT_URL);
  const givenUrl = options.url || env.DOZEFLEET_URL;
  const url = givenUrl ? normalise(givenUrl) : localUrl();

  let key = (options.key || env.DOZEFLEET_KEY)?.trim();
  // The local admin key goes to the local service and nowhere else.
  if (!key && url.replace('//localhost:', '//127.0.0.1:') === localUrl()) {
    key = env.DOZEFLEET_ADMIN_KEY || readLocalFile(folder, 'admin-key');
  }
  if (!key) {
    const local = givenUrl ? '' : ', or run this in the folder where `dozefleet up` runs';
    throw new CliError(`There is no key for ${url}. Give --key or set DOZEFLEET_KEY${local}.`, EXIT.refused);
  }
  if (!/^[\x20-\x7e]+$/.test(key)) throw new UsageError('The key has characters that no key has. Copy it again.');
  return { url, key };
}

function normalise(address: string): string {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !['http:', 'https:'].includes(url.protocol)) {
    throw new UsageError(`The service's address must be a URL such as ${DEFAULT_URL}, not "${address}".`);
  }
  return `${url.origin}${url.pathname}`.replace(/\/+$/, '');
}
