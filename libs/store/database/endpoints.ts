import type pg from 'pg';

export type ServerRole = 'read-write' | 'read-only' | 'primary' | 'standby';

/** One way to connect: a host, with TLS or without. */
export interface Endpoint {
  readonly config: pg.ClientConfig;
  /** What the server must be. Without it, any will do. */
  readonly role?: ServerRole;
}

export function nameOfEndpoint({ config: { host = '', port } }: Endpoint): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

/** The ways to one database. New connections keep to the one that works, and go on to the next when it fails. */
export class Endpoints {
  /** How many connections have failed so far. */
  failures = 0;
  private index = 0;

  /** `isOutage` tells a server that is away from one that has refused. */
  constructor(
    readonly all: readonly Endpoint[],
    readonly isOutage: (error: unknown) => boolean,
  ) {}

  get current(): Endpoint {
    return this.all[this.index];
  }

  noteFailure(endpoint: Endpoint, error: unknown): void {
    this.failures++;
    if (endpoint !== this.current) return;
    // A server that is away is asked for TLS first when it is back. Otherwise its restart could end the encryption.
    const isPointless = (next?: Endpoint): boolean =>
      next !== undefined && next.role === endpoint.role && nameOfEndpoint(next) === nameOfEndpoint(endpoint);
    do this.index++;
    while (this.isOutage(error) && isPointless(this.all.at(this.index)));
    this.index %= this.all.length;
  }
}
