import type { OutgoingHttpHeaders } from 'node:http';
import { Inject, Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { DataSource } from 'typeorm';
import { fromUnixMs } from '#gps';
import { log, Problem } from '#service';
import { type Head, readHead, readTransitions, RevisionListener, stallTime } from '#store';
import { API_SETTINGS, type ApiSettings } from '../options.js';
import { SharedRead } from '../shared-read.js';
import { requireWithinFeed } from './cursor.js';
import { EventStream, transitionEvents } from './event-stream.js';

const POLL_MS = 1_000;
const HEARTBEAT_MS = 5_000;
const PAGE_SIZE = 200;
/** Readers that are catching up take turns, this many between two reads for those that are up to date. */
const BACKLOGS_AT_ONCE = 4;

const HEADERS = { 'content-type': 'text/event-stream; charset=utf-8', 'x-accel-buffering': 'no' };

/** Sends the feed to every open stream. All readers at one cursor share one read of the database. */
@Injectable()
export class TransitionStreams implements OnModuleInit, OnModuleDestroy {
  private readonly streams = new Set<EventStream>();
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
    for (const stream of this.streams) stream.end();
    this.streams.clear();
  }

  /** With no cursor, the stream starts at the present. `name` is the parameter that gave the cursor. */
  async open(reply: FastifyReply, name: string, after: string | undefined): Promise<void> {
    this.requireRoom();
    const head = await readHead(this.database);
    requireWithinFeed(name, after ?? head.cursor, head.cursor);
    this.requireRoom();

    const response = reply.hijack().raw;
    if (response.destroyed) return;
    response.writeHead(200, { ...(reply.getHeaders() as OutgoingHttpHeaders), ...HEADERS });
    if (reply.request.method === 'HEAD') return void response.end();
    const stream = new EventStream(response, after ?? head.cursor, () => this.wake());
    response.once('close', () => this.streams.delete(stream));
    this.streams.add(stream);
    stream.beat(isStalled(head));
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
      await this.sendUpTo(BigInt(head.cursor));
      this.beatIfDue(head);
      this.failing = false;
    } catch (error) {
      if (!this.failing && this.count > 0) log.warn({ err: error }, 'cannot read the feed for its streams');
      this.failing = true;
      this.beatIfDue({ heartbeatAt: null });
    }
  }

  private async sendUpTo(end: bigint): Promise<void> {
    const behind = [...this.streams].filter(({ cursor, isReady }) => isReady && BigInt(cursor) < end);
    const nearestFirst = [...new Set(behind.map(({ cursor }) => cursor))].sort((a, b) => Number(b) - Number(a));
    for (const cursor of nearestFirst.slice(0, 1 + BACKLOGS_AT_ONCE)) {
      const transitions = await readTransitions(this.database, cursor, PAGE_SIZE);
      if (transitions.length === 0) continue;
      const events = transitionEvents(transitions);
      const last = transitions[transitions.length - 1].cursor;
      for (const stream of behind) if (stream.cursor === cursor && stream.isReady) stream.send(events, last);
      if (BigInt(last) < end || nearestFirst.length > 1) this.wake();
    }
  }

  private beatIfDue(head: Pick<Head, 'heartbeatAt'>): void {
    if (performance.now() - this.lastBeat < HEARTBEAT_MS - POLL_MS / 2) return;
    this.lastBeat = performance.now();
    for (const stream of this.streams) if (stream.isReady) stream.beat(isStalled(head));
  }
}

function isStalled(head: Pick<Head, 'heartbeatAt'>): boolean {
  return fromUnixMs(Date.now()) >= stallTime(head);
}
