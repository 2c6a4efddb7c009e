import type { IncomingHttpHeaders, ServerResponse } from 'node:http';
import { BlockList, isIP } from 'node:net';
import { log } from '../log.js';
import type { ServiceSettings } from '../options.js';
import { Problem } from '../problem.js';
import { type Authority, type Caller, TOKEN_CACHE_MS } from '../caller.js';

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

function isLoopback(host: string): boolean {
  const address = host.replace(/^\[(.*)\]$/, '$1');
  if (address === '127.0.0.1' || address.toLowerCase() === 'localhost') return true;
  return isIP(address) !== 0 && LOOPBACK.check(address, isIP(address) === 6 ? 'ipv6' : 'ipv4');
}

const MAKE_A_TOKEN = 'Make a token with `navhealth token create`';

/** Decides who is let in. */
export class Gate {
  private readonly admitted = new Map<ServerResponse, { token: string | undefined; caller: Caller }>();
  private readonly review = setInterval(() => this.expelRevoked(), TOKEN_CACHE_MS).unref();
  private readonly exposed: boolean;

  constructor(
    private readonly authority: Authority,
    private readonly settings: Pick<ServiceSettings, 'host' | 'allowAnonymous'>,
  ) {
    this.exposed = !isLoopback(settings.host) && !settings.allowAnonymous;
  }

  /** If the authority cannot be asked yet, the service may start: `admit` lets in nobody anonymous either way. */
  async checkMayListen(): Promise<void> {
    const isOpen = await this.isOpen().catch(() => false);
    if (isOpen && this.exposed) {
      throw new Error(
        `There are no tokens, so anyone who can reach ${this.settings.host} could read and send data. ` +
          `${MAKE_A_TOKEN} (for ingest, also set --auth-url), or pass --allow-anonymous.`,
      );
    }
    if (isOpen && this.settings.allowAnonymous) log.warn('there are no tokens: anyone who can connect is let in');
  }

  /** Why a request may come from a web page of another site, directly or by a name made to point here. */
  foreignSign({ host = '', origin }: IncomingHttpHeaders): string | undefined {
    if (!this.exposed && !this.settings.allowAnonymous && !isLoopback(host.replace(/:\d*$/, ''))) {
      return `the host "${host}"`;
    }
    if (origin !== undefined && origin.replace(/^https?:\/\//, '').toLowerCase() !== host.toLowerCase()) {
      return `the origin "${origin}"`;
    }
    return undefined;
  }

  /** Such a page cannot know a token, so once tokens are needed it is no danger. */
  async refuseIfOpen(foreignSign: string): Promise<void> {
    if (!(await this.isOpen())) return;
    throw new Problem(403, `This server has no tokens, so it refuses ${foreignSign}. ${MAKE_A_TOKEN}.`);
  }

  /** The response is cut off if the token is revoked or expires while it is still being sent. */
  async admit(headers: IncomingHttpHeaders, response: ServerResponse): Promise<Caller> {
    const token = /^Bearer +([\w.~+/=-]{1,200})$/i.exec(headers.authorization ?? '')?.[1];
    const caller = await this.authority.identify(token);
    if (!caller || (caller.anonymous && this.exposed)) {
      const [detail, challenge] = token
        ? ['The token is unknown, has expired or has been revoked.', 'Bearer realm="navhealth", error="invalid_token"']
        : ['Send a token in the header "Authorization: Bearer …".', 'Bearer realm="navhealth"'];
      throw new Problem(401, detail, { headers: { 'www-authenticate': challenge } });
    }
    if (!response.destroyed) {
      this.admitted.set(response, { token, caller });
      response.once('close', () => this.admitted.delete(response));
    }
    return caller;
  }

  async close(): Promise<void> {
    clearInterval(this.review);
    await this.authority.close?.();
  }

  private async isOpen(): Promise<boolean> {
    return (await this.authority.identify(undefined)) !== undefined;
  }

  private expelRevoked(): void {
    for (const [response, { token, caller }] of this.admitted) {
      this.authority.identify(token).then(
        (now) => now?.anonymous === caller.anonymous || response.destroy(),
        () => response.destroy(),
      );
    }
  }
}
