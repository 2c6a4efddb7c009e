import { Injectable } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import { Gauge, type LabelValues, Registry } from 'prom-client';
import { DataSource } from 'typeorm';
import { type Constellation, stationStateSchema } from '#contract';
import { CARRIERS, fromUnixMs } from '#gps';
import { isWatched, STATUSES } from '#health';
import { readRoster, readStations, stationState, underNewestNames } from '#store';
import { GetConstellation } from '../constellation/get-constellation.js';
import { FeedStreams } from '../feeds/feed-streams.js';

type Sample = readonly [labels: LabelValues<string>, value: number];

/** What /v1/constellation says of now, read at each scrape. */
@Injectable()
export class HealthMetrics {
  constructor(
    private readonly registry: Registry,
    queries: QueryBus,
    database: DataSource,
    streams: FeedStreams,
  ) {
    const now = async (): Promise<Constellation> => (await queries.execute(new GetConstellation({ at: 'now' }))).value;

    this.gauge('carrier_status', '1 for the status that a carrier has now', ['prn', 'carrier', 'status'], async () =>
      (await now()).satellites.flatMap(({ prn, carriers }) =>
        CARRIERS.flatMap((carrier) =>
          STATUSES.map((status): Sample => [{ prn, carrier, status }, Number(carriers[carrier].status === status)]),
        ),
      ),
    );
    this.gauge('carrier_outage', '1 while a carrier is unhealthy, by its class', ['prn', 'carrier', 'kind'], async () =>
      (await now()).satellites.flatMap(({ prn, carriers }) =>
        CARRIERS.flatMap((carrier): Sample[] => {
          const { outage } = carriers[carrier];
          return outage ? [[{ prn, carrier, kind: outage.kind }, 1]] : [];
        }),
      ),
    );
    this.gauge('carrier_usable', '1 while a carrier is usable', ['prn', 'carrier'], async () =>
      (await now()).satellites.flatMap(({ prn, carriers }) =>
        CARRIERS.map((carrier): Sample => [{ prn, carrier }, Number(carriers[carrier].usable)]),
      ),
    );
    this.gauge('history_judged_ratio', 'Below 1 while history is being judged again', [], async () => [
      [{}, (await now()).rules.rejudging?.done ?? 1],
    ]);
    this.gauge('data_age_seconds', 'Time since the newest observation; infinite with none', [], async () => [
      [{}, (await now()).age ?? Infinity],
    ]);
    this.gauge('projection_stalled', '1 while data cannot be committed', [], async () => [
      [{}, Number((await now()).stalled)],
    ]);
    this.gauge('stations', 'Stations in each state, unless retired, silenced or quarantined', ['state'], async () => {
      const roster = await readRoster(database);
      const states = underNewestNames(await readStations(database), roster)
        .filter(({ name }) => isWatched(roster.entryOf(name), fromUnixMs(Date.now())))
        .map((station) => stationState(station, Date.now()));
      return stationStateSchema.options.map((state) => [{ state }, states.filter((each) => each === state).length]);
    });
    this.gauge('open_streams', 'Readers of the feeds as server-sent events', [], async () => [[{}, streams.count]]);
  }

  private gauge(name: string, help: string, labelNames: string[], read: () => Promise<Sample[]>): void {
    new Gauge({
      ...{ name: `navhealth_${name}`, help, labelNames, registers: [this.registry] },
      async collect() {
        const samples = await read();
        this.reset();
        for (const [labels, value] of samples) this.set(labels, value);
      },
    });
  }
}
