import { createClient, type Client } from '#client';
import { setFlagsFromString } from 'node:v8';
import { dataFolder, readLocalFile } from './data-folder.js';
import { CliError, EXIT, UsageError } from './failure.js';
import { warn } from './output.js';

const DEFAULT_URL = 'http://127.0.0.1:8080';

export interface ConnectionOptions {
  url?: string;
  key?: string;
}

export function connect(options: ConnectionOptions): Client {
  // `fetch` parses HTTP in WebAssembly. Optimising that would take a third of a short command's processor time.
  setFlagsFromString('--liftoff-only');
  // Each page of a list has the same warnings.
  const warned = new Set<string>();
  function onWarning(warning: string): void {
    if (!warned.has(warning)) warn(warning);
    warned.add(warning);
  }
  return createClient({ ...resolveConnection(options), onWarning });
}

/** Options come first, then the environment, then the service of the local data folder. */
export function resolveConnection(options: ConnectionOptions, env = process.env): Required<ConnectionOptions> {
  // An empty option is usually an unset shell variable, and falling back could act on another service, or as its admin.
  for (const name of ['url', 'key'] as const)
    if (options[name]?.trim() === '') throw new UsageError(`--${name} is empty.`);

  const givenUrl = options.url ?? env.DOZEFLEET_URL;
  const url = normalise(givenUrl || (readLocalFile(dataFolder(env), 'address') ?? DEFAULT_URL));
  const key = (options.key ?? env.DOZEFLEET_KEY)?.trim() || localKeyFor(url, env);
  if (!key) {
    const advice = givenUrl
      ? 'Give --key or set DOZEFLEET_KEY.'
      : 'Start `dozefleet up` in this folder, or set DOZEFLEET_URL and DOZEFLEET_KEY for a service that runs elsewhere.';
    throw new CliError(`There is no key for ${url}. ${advice}`, EXIT.refused);
  }
  if (!/^[\x20-\x7e]+$/.test(key)) throw new UsageError('The key has characters that no key has. Copy it again.');
  return { url, key };
}

/** The local admin key goes to the local service and nowhere else. */
function localKeyFor(url: string, env: NodeJS.ProcessEnv): string | undefined {
  const folder = dataFolder(env);
  const address = readLocalFile(folder, 'address');
  if (url.replace('//localhost:', '//127.0.0.1:') !== (address ?? DEFAULT_URL)) return undefined;
  return env.DOZEFLEET_ADMIN_KEY || (address && readLocalFile(folder, 'admin-key'));
}

function normalise(address: string): string {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !['http:', 'https:'].includes(url.protocol)) {
    throw new UsageError(`The service's address must be a URL such as ${DEFAULT_URL}, not "${address}".`);
  }
  return `${url.origin}${url.pathname}`.replace(/\/+$/, '');
}
