import { Injectable } from '@nestjs/common';
import { Gauge, Registry } from 'prom-client';
import { DataSource } from 'typeorm';
import { satelliteName } from '#gps';
import { KafkaClient, type SatelliteEvent } from '#messaging';
import {
  Catalogue,
  enrolFeedReader,
  inSnapshot,
  moveFeedPosition,
  readConstellation,
  readFeedBacklog,
  readHead,
  readTransitions,
  type Sql,
  takeFeedPosition,
} from '#store';
import { CommitLull } from '../lull/commit-lull.js';

const PAGE_SIZE = 1000;
const REFRESH_MS = 10_000;
/** The relay looks once a second, and must send a state again before it runs out. */
const REFRESH_LEAD_MS = 3000;

/**
 * The transition table is the outbox. The relayed cursor moves only after Kafka has the page, under a row lock that
 * lets one instance relay at a time. So a transition may be repeated, but is never missed or first seen out of order.
 */
@Injectable()
export class OutboxRelay {
  /** By topic, so that one under a new prefix gets the whole feed. */
  private readonly reader: string;
  private readonly catalogue = new Catalogue();
  /** When every satellite's state is next sent, in Unix milliseconds. */
  private refreshAt = 0;
  /** The end of the feed of changes when they were last sent. A change of `usable` need not come with a transition. */
  private changeCursor: string | null = null;

  constructor(
    private readonly database: DataSource,
    private readonly client: KafkaClient,
    private readonly lull: CommitLull,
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
    const wait = this.refreshAt - Date.now();
    // A longer wait means that the clock has been set back.
    const refresh =
      wait <= 0 || wait > REFRESH_MS || (await readHead(this.database)).changeCursor !== this.changeCursor;
    if (!refresh && (await this.backlog()) === 0) return false;
    if (refresh) await enrolFeedReader(this.database, this.reader);
    return this.database.transaction(async (sql) => {
      const cursor = await takeFeedPosition(sql, this.reader);
      if (cursor === undefined) return false;
      const prns = await this.relayTransitions(sql, cursor);
      // Under the same lock, so that one instance's older state cannot follow another's newer.
      if (refresh || prns.length > 0) await this.sendStates(refresh ? undefined : [...new Set(prns)]);
      return prns.length === PAGE_SIZE;
    });
  }

  /** Returns the PRN of each. */
  private async relayTransitions(sql: Sql, after: string): Promise<number[]> {
    const transitions = await readTransitions(sql, after, PAGE_SIZE);
    if (transitions.length === 0) return [];
    await this.client.send('transitions', transitions.map(keyed));
    const { cursor } = transitions[transitions.length - 1];
    await moveFeedPosition(sql, this.reader, cursor);
    return transitions.map(({ prn }) => prn);
  }

  /** Without `prns`, those of all satellites. */
  private async sendStates(prns?: readonly number[]): Promise<void> {
    await this.lull.wait();
    const now = Date.now();
    const { satellites, cursor, changeCursor, at } = await inSnapshot(this.database, (sql) =>
      readConstellation(sql, this.catalogue, { at: 'now', now, prns }),
    );
    const events = satellites.map((state): SatelliteEvent => ({
      ...state,
      cursor,
      at,
      validUntil: state.validUntil ?? at,
    }));
    await this.client.send('satellites', events.map(keyed));
    if (!prns) this.changeCursor = changeCursor;
    // Date.parse cannot read a leap second, and that state is then sent again at once.
    const due = events.map(({ validUntil }) => (Date.parse(validUntil) || now) - REFRESH_LEAD_MS);
    this.refreshAt = Math.min(prns ? this.refreshAt : now + REFRESH_MS, ...due);
  }

  private backlog(): Promise<number> {
    return readFeedBacklog(this.database, this.reader);
  }
}

function keyed(event: { readonly prn: number }): { key: string; value: string } {
  return { key: satelliteName(event.prn), value: JSON.stringify(event) };
}
