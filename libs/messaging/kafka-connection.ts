import { connect, isIP, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import type * as KafkaJs from 'kafkajs';
import type { Logger } from 'pino';
import type { KafkaSettings } from './kafka-options.js';
import { loadKafkaJs } from './load-kafkajs.js';

export const REQUEST_TIMEOUT_MS = 10_000;
/** How long new partitions stay unused and unread. */
export const METADATA_MAX_AGE_MS = 5000;
const CONNECT_TIMEOUT_MS = 5000;
const KEEP_ALIVE_MS = 30_000;

/** These parts of kafkajs throw what they log, and we report it once where it is caught. */
const THROWING_NAMESPACES = new Set(['Connection', 'BrokerPool', 'Cluster', 'Producer', 'Admin', 'Consumer']);

/**
 * A kafkajs client and every socket that it opens. kafkajs keeps using a socket after a request on it has timed out,
 * and its `disconnect` waits for pending requests, so the one sure way to recover is to drop the whole client.
 */
export class KafkaConnection {
  readonly kafka: KafkaJs.Kafka;
  private readonly sockets = new Set<Socket>();
  private destroyed = false;

  /**
   * It asks the seed broker number `seed` first, counting round. kafkajs goes on to the next only if the connection is
   * refused, not if it is accepted and then closed or ignored, as a load balancer does for a broker that is down.
   */
  constructor(settings: KafkaSettings, logger: Logger, seed = 0) {
    const { brokers } = settings;
    const { Kafka, logLevel } = loadKafkaJs();
    this.kafka = new Kafka({
      clientId: 'navhealth',
      brokers: brokers.map((_, index) => brokers[(seed + index) % brokers.length]),
      ssl: settings.tls,
      // A copy, since kafkajs stores its authenticator, with the password, in this object.
      sasl: settings.sasl && ({ ...settings.sasl } as KafkaJs.SASLOptions),
      connectionTimeout: CONNECT_TIMEOUT_MS,
      requestTimeout: REQUEST_TIMEOUT_MS,
      // Each retry moves on to the next seed broker.
      retry: { retries: Math.max(2, brokers.length), initialRetryTime: 100, maxRetryTime: 500 },
      socketFactory: (target) => this.openSocket(target),
      logLevel: logLevel.INFO,
      logCreator:
        () =>
        ({ namespace, level, log: { message, ...fields } }) => {
          const quiet = this.destroyed || level === logLevel.INFO || THROWING_NAMESPACES.has(namespace);
          const kafka = { ...fields, timestamp: undefined, stack: undefined, namespace };
          logger[quiet ? 'debug' : 'warn']({ kafka }, String(message));
        },
    });
  }

  destroy(): void {
    this.destroyed = true;
    // kafkajs fails the requests of a socket on `error`, but not on `close`.
    for (const socket of this.sockets) socket.destroy(new Error('the connection was given up'));
  }

  private openSocket({ host, port, ssl, onConnect }: KafkaJs.ISocketFactoryArgs): Socket {
    if (this.destroyed) throw new Error('the connection was given up');
    const socket = ssl
      ? connectTls({ host, port, servername: isIP(host) ? undefined : host, ...ssl }, onConnect)
      : connect({ host, port }, onConnect);
    this.sockets.add(socket);
    return socket
      .setNoDelay(true)
      .setKeepAlive(true, KEEP_ALIVE_MS)
      .once('close', () => this.sockets.delete(socket));
  }
}
