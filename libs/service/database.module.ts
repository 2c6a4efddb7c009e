import { type DynamicModule, Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { Gauge, Registry } from 'prom-client';
import { DataSource } from 'typeorm';
import { ping } from '#store';
import { within } from './waiting.js';
import { Readiness } from './readiness.js';

const PROBE_TIMEOUT_MS = 2_000;

/** Gives every module the connected `DataSource`, and reports on it in /readyz and /metrics. */
@Module({})
export class DatabaseModule {
  static register(database: DataSource): DynamicModule {
    return {
      module: DatabaseModule,
      imports: [
        TypeOrmModule.forRootAsync({ useFactory: () => database.options, dataSourceFactory: async () => database }),
      ],
    };
  }

  constructor(database: DataSource, readiness: Readiness, registry: Registry) {
    const isUp = (): Promise<boolean> =>
      within(PROBE_TIMEOUT_MS, ping(database)).then(
        () => true,
        () => false,
      );
    readiness.add('database', isUp);
    new Gauge({
      name: 'navhealth_database_up',
      help: 'Whether the service can reach PostgreSQL',
      registers: [registry],
      async collect() {
        this.set(Number(await isUp()));
      },
    });
  }
}
