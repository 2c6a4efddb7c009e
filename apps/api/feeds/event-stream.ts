import type { Writable } from 'node:stream';
import type { Heartbeat } from '#contract';

/** A reader that has not taken what it was sent within this long is dropped. It resumes by cursor. */
const PATIENCE_MS = 15_000;
const RETRY_MS = 2_000;

/** Server-sent events, as in the WHATWG HTML standard, 9.2. JSON holds no line break, so each has one line of data. */
export function eventsOf(items: readonly { readonly cursor: string }[]): Buffer {
  return Buffer.from(items.map((each) => `id: ${each.cursor}\ndata: ${JSON.stringify(each)}\n\n`).join(''));
}

/** One reader's connection, and its place in the feed. It is sent no more until it has taken what it has. */
export class EventStream {
  private dropping: NodeJS.Timeout | undefined;

  constructor(
    private readonly response: Writable,
    public cursor: string,
    onReady: () => void,
  ) {
    response.once('close', () => clearTimeout(this.dropping));
    response.on('drain', () => {
      clearTimeout(this.dropping);
      this.dropping = undefined;
      onReady();
    });
    this.write(`retry: ${RETRY_MS}\n`);
  }

  get isReady(): boolean {
    return this.dropping === undefined && this.response.writable;
  }

  send(events: Buffer, cursor: string): void {
    this.cursor = cursor;
    this.write(events);
  }

  /** A named event, since a page cannot see a comment. Its id lets a reader resume that has had no event yet. */
  beat(trust: Pick<Heartbeat, 'stalled' | 'validUntil'>): void {
    const heartbeat: Heartbeat = { cursor: this.cursor, time: new Date().toISOString(), ...trust };
    this.write(`event: heartbeat\nid: ${this.cursor}\ndata: ${JSON.stringify(heartbeat)}\n\n`);
  }

  end(): void {
    this.response.end();
  }

  private write(text: string | Buffer): void {
    if (!this.response.write(text)) this.dropping ??= setTimeout(() => this.response.destroy(), PATIENCE_MS);
  }
}
