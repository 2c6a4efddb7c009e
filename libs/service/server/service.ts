import 'reflect-metadata';
import { type AddressInfo, isIPv6 } from 'node:net';
import { type DynamicModule, Module, type Type } from '@nestjs/common';
import { APP_GUARD, NestFactory } from '@nestjs/core';
import { CqrsModule } from '@nestjs/cqrs';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { collectDefaultMetrics, Registry } from 'prom-client';
import { ANONYMOUS, type Authority } from '../caller.js';
import { Gate } from '../access/gate.js';
import { AccessGuard } from '../access/guard.js';
import { RemoteTokens } from '../access/remote-tokens.js';
import { TokenController } from '../access/token.controller.js';
import { limitHeapGrowth } from './heap-growth.js';
import { HttpServer } from './http.js';
import { log, nestLogger } from '../log.js';
import { OperationsController } from './operations.controller.js';
import type { DatabaseSettings, ServiceName, ServiceSettings, TokenSource } from '../options.js';
import { Readiness } from '../readiness.js';
import { closeOnSignal } from '../shutdown.js';

export interface ServiceDefinition {
  readonly name: ServiceName;
  /** They can inject `Registry` (prom-client), `Readiness`, the CQRS buses and, given a database, `DataSource`. */
  readonly modules: readonly (DynamicModule | Type)[];
  readonly settings: ServiceSettings;
  /** Waited for, and refused unless its schema is this version's. It also holds the tokens. */
  readonly database?: DatabaseSettings;
  readonly migrate?: boolean;
  /** For a service with no database. With neither, there are no tokens. */
  readonly tokenSource?: TokenSource;
}

export interface Service {
  readonly app: NestFastifyApplication;
  readonly url: string;
  /** Finishes the requests at work, runs the modules' shutdown hooks, and cuts the streams that they left open. */
  close(): Promise<void>;
}

@Module({})
class ServiceModule {}

export async function startService(definition: ServiceDefinition): Promise<Service> {
  const { name, modules, settings } = definition;
  log.level = settings.logLevel;
  limitHeapGrowth();
  const registry = new Registry();
  collectDefaultMetrics({ register: registry });
  const { authority, storage } = await connect(definition);
  const gate = new Gate(authority, settings);
  const http = new HttpServer(gate, registry);
  const root: DynamicModule = {
    module: ServiceModule,
    global: true,
    imports: [CqrsModule.forRoot(), ...storage, ...modules],
    controllers: [OperationsController, TokenController],
    providers: [
      Readiness,
      { provide: Registry, useValue: registry },
      { provide: Gate, useValue: gate },
      { provide: APP_GUARD, useClass: AccessGuard },
    ],
    exports: [Readiness, Registry],
  };

  let app: NestFastifyApplication | undefined;
  let closing: Promise<void> | undefined;
  const close = async (): Promise<void> => {
    await http.drain();
    await app?.close();
    await gate.close();
  };
  try {
    await gate.checkMayListen();
    app = await NestFactory.create<NestFastifyApplication>(root, http.adapter, {
      logger: nestLogger,
      abortOnError: false,
      bodyParser: false,
    });
    await http.protect(app, settings.rateLimit);
    await app.listen(settings.port, settings.host);
  } catch (error) {
    await close();
    throw explainFailure(error, settings);
  }

  const url = urlOf(settings.host, (app.getHttpServer().address() as AddressInfo).port);
  log.info({ service: name, url }, 'listening');
  return { app, url, close: () => (closing ??= close()) };
}

/** The database's code is loaded only where it is used, which spares ingest its memory. */
async function connect(definition: ServiceDefinition): Promise<{ authority: Authority; storage: DynamicModule[] }> {
  const { database, tokenSource: source = database && { database } } = definition;
  if (!source) return { authority: { identify: async () => ANONYMOUS }, storage: [] };
  if ('authUrl' in source) return { authority: new RemoteTokens(source.authUrl), storage: [] };

  const { checkSchema, connectDatabase, createDataSource, migrate } = await import('../database.js');
  const { StoredTokens } = await import('../access/stored-tokens.js');
  if (!database) return { authority: new StoredTokens(createDataSource(source.database)), storage: [] };

  const { DatabaseModule } = await import('../database.module.js');
  const dataSource = await connectDatabase(database, Infinity);
  try {
    await (definition.migrate ? migrate(dataSource) : checkSchema(dataSource));
  } catch (error) {
    await dataSource.destroy();
    throw error;
  }
  return { authority: new StoredTokens(dataSource), storage: [DatabaseModule.register(dataSource)] };
}

function explainFailure(error: unknown, { host, port }: ServiceSettings): unknown {
  const { code, syscall, port: failedPort, hostname } = error as NodeJS.ErrnoException & Record<string, unknown>;
  if (code === 'EADDRINUSE' && failedPort === port) {
    return new Error(`Port ${port} is in use on ${host}. Choose another with --port.`, { cause: error });
  }
  const isAboutHost = syscall === 'listen' ? code === 'EADDRNOTAVAIL' : hostname === host;
  return isAboutHost ? new Error(`--host ${host} is not an address of this machine.`, { cause: error }) : error;
}

function urlOf(host: string, port: number): string {
  if (host === '0.0.0.0' || host === '::') return `http://127.0.0.1:${port}`;
  return `http://${isIPv6(host) ? `[${host}]` : host}:${port}`;
}

/** For a command: starts the service, and shuts it down cleanly on SIGTERM or Ctrl-C. */
export async function runService(definition: ServiceDefinition): Promise<Service> {
  const starting = startService(definition);
  let service: Service | undefined = undefined;
  // One that is still waiting for its database or broker has nothing to finish.
  closeOnSignal(async () => service?.close());
  service = await starting;
  return service;
}
