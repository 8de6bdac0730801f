import { colours, print } from '../common/index.js';

export interface Banner {
  url: string;
  /** Absent when the user chose the key, who then needs no copy of it in a log. */
  key?: string;
  database: string;
  queues: string;
  demo: boolean;
}

export function printBanner({ url, key, database, queues, demo }: Banner): void {
  const command = process.env.npm_lifecycle_event ? 'npx dozefleet' : 'dozefleet';
  const event = `{\\"deviceId\\": \\"kiosk-17\\", \\"at\\": $(($(date +%s) - 5400)), \\"type\\": \\"screen\\", \\"on\\": false}`;
  const firstSteps = demo
    ? ['Every device is simulated. In another terminal, in this folder, try:', `  ${command} status`]
    : [
        'In another terminal, in this folder, report a screen that went off 90 minutes ago, and see the result:',
        `  curl '${url}/v1/events?wait=true' -H "Authorization: Bearer ${key ?? '$DOZEFLEET_ADMIN_KEY'}" \\`,
        `    -H 'Content-Type: application/json' -d "${event}"`,
        `  ${command} timeline kiosk-17`,
      ];
  print(`
${colours.bold(`dozefleet is running at ${url}`)}

  Console    ${colours.cyan(key ? `${url}/#key=${encodeURIComponent(key)}` : url)}
  API docs   ${url}/docs
  Admin key  ${key ?? 'from DOZEFLEET_ADMIN_KEY'}
  Database   ${database}
  Queues     ${queues}

${firstSteps.join('\n')}

Ctrl-C stops it.`);
}

/** A server's URL without its password or options. */
export function withoutSecrets(url: string): string {
  const { protocol, host, pathname } = new URL(url);
  return `${protocol}//${host}${pathname}`;
}
