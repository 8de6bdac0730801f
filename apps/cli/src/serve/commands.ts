import { Argument, type Command } from '@commander-js/extra-typings';
import { examples } from '../common/index.js';

const UP_SETTINGS = `
Settings, from the environment:
  PORT, HOST           where to listen (default: 8080 on 127.0.0.1)
  DOZEFLEET_DATA_DIR   the data folder (default: .dozefleet)
  DOZEFLEET_ADMIN_KEY  the admin key (default: made once, and kept in the data folder)
  DATABASE_URL         a PostgreSQL to use in place of the embedded one
  REDIS_URL            a Redis for the queues, which otherwise live in PostgreSQL`;

const SERVE_SETTINGS = `
It needs a migrated DATABASE_URL. Give every service the same REDIS_URL and
DOZEFLEET_ADMIN_KEY. Each has /healthz, /readyz and /metrics on its HOST and PORT.`;

export function addServeCommands(program: Command): void {
  program
    .command('up')
    .description('Run all services and the console on one port')
    .option('--demo', 'run a simulated fleet, in a database of its own')
    .addHelpText('after', UP_SETTINGS)
    .addHelpText('after', examples('up', 'up --demo'))
    .action(async (options) => (await import('./up.js')).up(options));

  program
    .command('serve')
    .description('Run one service')
    .addArgument(new Argument('<service>', 'the service to run').choices(['ingest', 'controller', 'api'] as const))
    .addHelpText('after', SERVE_SETTINGS)
    .addHelpText('after', examples('serve controller'))
    .action(async (service) => (await import('./serve.js')).serve(service));

  program
    .command('migrate')
    .description('Bring the database at DATABASE_URL up to date')
    .addHelpText('after', examples('migrate'))
    .action(async () => (await import('./migrate.js')).migrateDatabase());

  program
    .command('adopt-queues')
    .description("Give another database's queues in Redis to the one at DATABASE_URL")
    .addHelpText('after', "\nStop the other database's services first. Its queued events go to this one.")
    .addHelpText('after', examples('adopt-queues'))
    .action(async () => (await import('./adopt-queues.js')).adoptQueues());
}
