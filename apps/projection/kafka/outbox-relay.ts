import { Injectable } from '@nestjs/common';
import { Gauge, Registry } from 'prom-client';
import { DataSource } from 'typeorm';
import { satelliteName } from '#gps';
import { KafkaClient } from '#messaging';
import { readTransitions, type Sql } from '#store';
import { readSatelliteStates, STATE_REFRESH_MS } from './satellite-states.js';

const PAGE_SIZE = 1000;

/**
 * The transition table is the outbox. The relayed cursor moves only after Kafka has the page, under a row lock that
 * lets one instance relay at a time. So a transition may be repeated, but is never missed or first seen out of order.
 */
@Injectable()
export class OutboxRelay {
  /** By topic, so that one under a new prefix gets the whole feed. */
  private readonly reader: string;
  private refreshedAt = -Infinity;

  constructor(
    private readonly database: DataSource,
    private readonly client: KafkaClient,
    registry: Registry,
  ) {
    this.reader = `kafka:${client.nameOf('transitions')}`;
    const backlog = (): Promise<number> => this.backlog();
    new Gauge({
      name: 'navhealth_outbox_lag',
      help: 'Transitions that are committed but not yet on Kafka',
      registers: [registry],
      async collect() {
        this.set(await backlog());
      },
    });
  }

  /** Returns whether there may be more. */
  async relayPage(): Promise<boolean> {
    const now = performance.now();
    const refresh = now - this.refreshedAt >= STATE_REFRESH_MS;
    if (!refresh && (await this.backlog()) === 0) return false;
    if (refresh) {
      await this.database.query('INSERT INTO feed_position VALUES ($1, 0) ON CONFLICT DO NOTHING', [this.reader]);
    }
    return this.database.transaction(async (sql) => {
      const [position]: { cursor: string }[] = await sql.query(
        'SELECT cursor FROM feed_position WHERE reader = $1 FOR UPDATE SKIP LOCKED',
        [this.reader],
      );
      if (!position) return false;
      const prns = await this.relayTransitions(sql, position.cursor);
      // Under the same lock, so that one instance's older state cannot follow another's newer.
      const states = await readSatelliteStates(this.database, refresh ? undefined : prns);
      await this.client.send('satellites', states.map(keyed));
      if (refresh) this.refreshedAt = now;
      return prns.length === PAGE_SIZE;
    });
  }

  /** Returns the PRN of each. */
  private async relayTransitions(sql: Sql, after: string): Promise<number[]> {
    const transitions = await readTransitions(sql, after, PAGE_SIZE);
    if (transitions.length === 0) return [];
    await this.client.send('transitions', transitions.map(keyed));
    const { cursor } = transitions[transitions.length - 1];
    await sql.query('UPDATE feed_position SET cursor = $2 WHERE reader = $1', [this.reader, cursor]);
    return transitions.map(({ prn }) => prn);
  }

  private async backlog(): Promise<number> {
    const [{ count }]: { count: string }[] = await this.database.query(
      'SELECT cursor - coalesce((SELECT cursor FROM feed_position WHERE reader = $1), 0) AS count FROM head',
      [this.reader],
    );
    return Number(count);
  }
}

function keyed(event: { readonly prn: number }): { key: string; value: string } {
  return { key: satelliteName(event.prn), value: JSON.stringify(event) };
}
