import 'reflect-metadata';
import type { AddressInfo } from 'node:net';
import type { INestApplication, Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { AuthModule } from '../auth/index.js';
import { HealthModule } from '../health/index.js';
import { ProblemFilter } from '../http/index.js';
import type { Settings } from '../settings/index.js';
import { createAdapter } from './fastify.js';
import { openResources } from './resources.js';

/** Longer than a request may wait for its commit. */
const DRAIN_TIMEOUT_MS = 12_000;
const IDLE_POLL_MS = 50;

class RootModule {}

export interface Service {
  module: Type;
  /** For what needs the application itself, before it listens. */
  configure?(application: NestFastifyApplication): void | Promise<void>;
}

export interface Server {
  url: string;
  application: INestApplication;
  /** Answers the requests in progress, lets running jobs finish, and closes all connections. */
  close(): Promise<void>;
}

/** Runs services in this process, on one port. */
export async function startServer(services: readonly Service[], settings: Settings): Promise<Server> {
  const resources = await openResources(settings);
  let application: NestFastifyApplication | undefined;
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> =>
    (closing ??= Promise.resolve(application && drain(application)).finally(() => resources.close()));

  try {
    const imports = [resources.module, AuthModule, HealthModule, ...services.map(({ module }) => module)];
    application = await NestFactory.create<NestFastifyApplication>(
      { module: RootModule, imports },
      createAdapter(resources.log),
      {
        logger: false,
        abortOnError: false,
        bodyParser: false,
      },
    );
    application.useGlobalFilters(new ProblemFilter());
    for (const service of services) await service.configure?.(application);
    await application.listen(settings.port, settings.host);
    return { url: urlOf(application.getHttpServer().address() as AddressInfo), application, close };
  } catch (error) {
    await close().catch(() => undefined);
    throw error;
  }
}

/** Node closes only the connections that are idle as it begins to stop, and would wait for the rest to time out. */
async function drain(application: NestFastifyApplication): Promise<void> {
  const server = application.getHttpServer();
  const polling = setInterval(() => server.closeIdleConnections(), IDLE_POLL_MS);
  const deadline = setTimeout(() => server.closeAllConnections(), DRAIN_TIMEOUT_MS);
  try {
    await application.close();
  } finally {
    clearInterval(polling);
    clearTimeout(deadline);
  }
}

function urlOf({ address, family, port }: AddressInfo): string {
  if (address === '0.0.0.0' || address === '::') return `http://127.0.0.1:${port}`;
  return `http://${family === 'IPv6' ? `[${address}]` : address}:${port}`;
}
