import { Injectable } from '@nestjs/common';
import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import { signalIndex, SIGNALS } from '#gps';
import { type Delivery, pooledIn } from '#health';
import { Spool } from '../spool/spool.js';

@Injectable()
export class IngestMetrics {
  private readonly frames: Counter<'signal'>;
  private readonly failures: Counter<'signal'>;
  private readonly latency: Histogram;

  constructor(registry: Registry, spool: Spool) {
    const registers = [registry];
    const bySignal = { labelNames: ['signal'] as const, registers };
    this.frames = new Counter({ name: 'navhealth_frames_total', help: 'GPS frames accepted', ...bySignal });
    this.failures = new Counter({
      name: 'navhealth_frame_failures_total',
      help: 'Accepted frames that fail their CRC or parity',
      ...bySignal,
    });
    this.latency = new Histogram({
      name: 'navhealth_ingest_latency_seconds',
      help: 'Time from receiving live data to its being durable',
      buckets: [0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60],
      registers,
    });
    new Gauge({
      name: 'navhealth_spool_bytes',
      help: 'Bytes in the spool that wait to be delivered',
      registers,
      collect() {
        this.set(spool.bytes);
      },
    });
    new Gauge({ name: 'navhealth_spool_limit_bytes', help: 'Size limit of the spool', registers }).set(
      spool.limitBytes,
    );
    this.recordDurable([]);
  }

  recordDurable(deliveries: readonly Delivery[]): void {
    const [frames, failures] = [SIGNALS.map(() => 0), SIGNALS.map(() => 0)];
    const now = Date.now();
    for (const delivery of deliveries) {
      if (delivery.live) this.latency.observe(Math.max(0, now - delivery.receivedAt) / 1000);
      const pooled = pooledIn(delivery);
      for (let at = 0; at < pooled.items.length; at++) {
        const observation = pooled.items[at];
        if (observation.type !== 'frame') continue;
        const index = signalIndex(observation.signal);
        const copies = pooled.audienceAt(at).length;
        frames[index] += copies;
        if (!observation.valid) failures[index] += copies;
      }
    }
    for (const [index, signal] of SIGNALS.entries()) {
      this.frames.inc({ signal }, frames[index]);
      this.failures.inc({ signal }, failures[index]);
    }
  }
}
