import type { OutgoingHttpHeaders } from 'node:http';
import { Inject, Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { DataSource } from 'typeorm';
import { log, Problem } from '#service';
import { type Head, readHead, RevisionListener, trustOf } from '#store';
import { API_SETTINGS, type ApiSettings } from '../options.js';
import { SharedRead } from '../shared-read.js';
import { requireWithinFeed } from './cursor.js';
import { EventStream, eventsOf } from './event-stream.js';
import type { Feed } from './feeds.js';

const POLL_MS = 1_000;
const HEARTBEAT_MS = 5_000;
const PAGE_SIZE = 200;
/** Readers that are catching up take turns, this many between two reads for those that are up to date. */
const BACKLOGS_AT_ONCE = 4;

const HEADERS = { 'content-type': 'text/event-stream; charset=utf-8', 'x-accel-buffering': 'no' };

/** Sends each open stream its feed. All readers at one cursor share one read of the database. */
@Injectable()
export class FeedStreams implements OnModuleInit, OnModuleDestroy {
  private readonly streams = new Map<EventStream, Feed>();
  private readonly rounds = new SharedRead(() => this.sendRound());
  private readonly listener: RevisionListener;
  private poll: NodeJS.Timeout | undefined;
  private lastBeat = 0;
  private failing = false;

  constructor(
    private readonly database: DataSource,
    @Inject(API_SETTINGS) private readonly settings: ApiSettings,
  ) {
    this.listener = new RevisionListener(database, () => this.wake());
  }

  get count(): number {
    return this.streams.size;
  }

  onModuleInit(): void {
    this.listener.start();
    this.poll = setInterval(() => this.wake(), POLL_MS);
  }

  onModuleDestroy(): void {
    clearInterval(this.poll);
    this.listener.stop();
    for (const stream of this.streams.keys()) stream.end();
    this.streams.clear();
  }

  /** With no cursor, the stream starts at the present. `name` is the parameter that gave the cursor. */
  async open(feed: Feed, reply: FastifyReply, name: string, after: string | undefined): Promise<void> {
    this.requireRoom();
    const head = await readHead(this.database);
    requireWithinFeed(name, after ?? feed.endOf(head), feed.endOf(head));
    this.requireRoom();

    const response = reply.hijack().raw;
    if (response.destroyed) return;
    response.writeHead(200, { ...(reply.getHeaders() as OutgoingHttpHeaders), ...HEADERS });
    if (reply.request.method === 'HEAD') return void response.end();
    const stream = new EventStream(response, after ?? feed.endOf(head), () => this.wake());
    response.once('close', () => this.streams.delete(stream));
    this.streams.set(stream, feed);
    beat(stream, feed, head);
    this.wake();
  }

  private requireRoom(): void {
    const { maxStreams } = this.settings;
    if (this.count >= maxStreams) throw Problem.retryLater(429, `The limit is ${maxStreams} open streams.`, 5);
  }

  private wake(): void {
    if (this.count > 0) void this.rounds.get();
  }

  private async sendRound(): Promise<void> {
    try {
      const head = await readHead(this.database);
      for (const feed of new Set(this.streams.values())) await this.sendUpTo(feed, BigInt(feed.endOf(head)));
      this.beatIfDue(head);
      this.failing = false;
    } catch (error) {
      if (!this.failing && this.count > 0) log.warn({ err: error }, 'cannot read the feed for its streams');
      this.failing = true;
      this.beatIfDue(undefined);
    }
  }

  private async sendUpTo(feed: Feed, end: bigint): Promise<void> {
    const behind = [...this.streams.keys()].filter(
      (stream) => this.streams.get(stream) === feed && stream.isReady && BigInt(stream.cursor) < end,
    );
    const nearestFirst = [...new Set(behind.map(({ cursor }) => cursor))].sort((a, b) => Number(b) - Number(a));
    for (const cursor of nearestFirst.slice(0, 1 + BACKLOGS_AT_ONCE)) {
      const items = await feed.read(this.database, cursor, PAGE_SIZE);
      if (items.length === 0) continue;
      const events = eventsOf(items);
      const last = items[items.length - 1].cursor;
      for (const stream of behind) if (stream.cursor === cursor && stream.isReady) stream.send(events, last);
      if (BigInt(last) < end || nearestFirst.length > 1) this.wake();
    }
  }

  private beatIfDue(head: Head | undefined): void {
    if (performance.now() - this.lastBeat < HEARTBEAT_MS - POLL_MS / 2) return;
    this.lastBeat = performance.now();
    for (const [stream, feed] of this.streams) if (stream.isReady) beat(stream, feed, head);
  }
}

/** Without a head, the database cannot be read. */
function beat(stream: EventStream, feed: Feed, head: Head | undefined): void {
  const isCaughtUp = head !== undefined && BigInt(stream.cursor) >= BigInt(feed.endOf(head));
  stream.beat(trustOf(head ?? { heartbeatAt: null }, Date.now(), isCaughtUp));
}
