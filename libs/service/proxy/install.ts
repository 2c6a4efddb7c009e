import https from 'node:https';
import type { Duplex } from 'node:stream';
import { Agent, Dispatcher, ProxyAgent, setGlobalDispatcher } from 'undici';
import { credentialsOf, destinationOf, proxyFor } from './choice.js';
import { openTunnel } from './tunnel.js';

const TUNNEL_TIMEOUT_MS = 15_000;

export function install(): void {
  setGlobalDispatcher(new ProxyChoosingDispatcher());
  https.globalAgent = new ProxyChoosingAgent({ keepAlive: true, timeout: 5000 });
}

/** For `fetch`. */
class ProxyChoosingDispatcher extends Dispatcher {
  private readonly direct = new Agent();
  private readonly byProxy = new Map<string, ProxyAgent>();

  override dispatch(options: Dispatcher.DispatchOptions, handler: Dispatcher.DispatchHandler): boolean {
    const url = new URL(options.origin ?? '');
    const proxy = proxyFor(destinationOf(url), url.protocol === 'https:' ? 'HTTPS_PROXY' : 'HTTP_PROXY');
    return (proxy ? this.agentOf(proxy) : this.direct).dispatch(options, handler);
  }

  private agentOf(proxy: URL): ProxyAgent {
    // Proxies commonly refuse a tunnel to port 80, so plain HTTP is handed over as a request.
    const agent =
      this.byProxy.get(proxy.href) ??
      new ProxyAgent({ uri: proxy.origin, token: credentialsOf(proxy), proxyTunnel: false });
    this.byProxy.set(proxy.href, agent);
    return agent;
  }
}

/** For `https.request`. */
export class ProxyChoosingAgent extends https.Agent {
  override createConnection(
    options: https.RequestOptions,
    done?: (error: Error | null, socket: Duplex) => void,
  ): undefined {
    this.connect(options).then(
      (socket) => done?.(null, socket),
      (error: Error) => done?.(error, undefined as never),
    );
  }

  private async connect(options: https.RequestOptions): Promise<Duplex> {
    const destination = { host: options.host ?? '', port: Number(options.port) };
    const proxy = proxyFor(destination, 'HTTPS_PROXY');
    const socket = proxy && (await openTunnel(proxy, destination, AbortSignal.timeout(TUNNEL_TIMEOUT_MS)));
    return super.createConnection({ ...options, ...(socket && { socket }) }) as Duplex;
  }
}
