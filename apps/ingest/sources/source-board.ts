import { Injectable } from '@nestjs/common';
import { Gauge, Registry } from 'prom-client';
import type { SourceList } from '#contract';
import type { SourceStatus } from './source-status.js';

/** Shows the sources and the stations file, to the route and as metrics. */
@Injectable()
export class SourceBoard {
  statuses: readonly SourceStatus[] = [];
  stationsFile: SourceList['stationsFile'] = null;

  constructor(registry: Registry) {
    const gauge = (name: string, help: string, labelNames: string[], collect: (gauge: Gauge) => void): Gauge =>
      new Gauge({
        ...{ name, help, labelNames, registers: [registry] },
        collect() {
          this.reset();
          collect(this);
        },
      });
    gauge('navhealth_source_connected', 'Whether a lasting source is connected', ['station'], (connected) => {
      const lasting = this.statuses.filter(({ address }) => address.kind !== 'files');
      for (const status of lasting) connected.set(labelsOf(status), 1);
      // A station with several sources counts as connected only while all of them are.
      for (const status of lasting) if (status.state !== 'connected') connected.set(labelsOf(status), 0);
    });
    gauge('navhealth_source_bad_files', 'Files of a source that could not be read', ['station'], (bad) => {
      for (const status of this.statuses) {
        if (status.address.kind === 'watch' || status.badFiles.size > 0)
          bad.inc(labelsOf(status), status.badFiles.size);
      }
    });
    gauge('navhealth_stations_file_ok', '0 while the latest edit of the stations file is refused', [], (ok) =>
      ok.set(this.stationsFile?.problem ? 0 : 1),
    );
  }

  list(): SourceList {
    return { items: this.statuses.map((status) => status.view()), stationsFile: this.stationsFile };
  }
}

function labelsOf({ station, address }: SourceStatus): { station: string } {
  return { station: station ?? address.label };
}
