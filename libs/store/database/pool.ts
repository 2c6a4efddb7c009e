import pg from 'pg';
import { type Endpoints, nameOfEndpoint } from './endpoints.js';

type Callback = (
  error: Error | undefined,
  client: pg.PoolClient | undefined,
  done: (release?: unknown) => void,
) => void;

/** Fails to connect only once each endpoint has had its turn. */
export class FailoverPool extends pg.Pool {
  override connect(): Promise<pg.PoolClient>;
  override connect(callback: Callback): void;
  override connect(callback?: Callback): Promise<pg.PoolClient> | void {
    const connecting = this.connectToAny();
    if (!callback) return connecting;
    connecting.then(
      (client) => callback(undefined, client, client.release as () => void),
      (error: Error) => callback(error, undefined, () => undefined),
    );
  }

  private async connectToAny(): Promise<pg.PoolClient> {
    const { endpoints } = this.options as unknown as { endpoints: Endpoints };
    const failed = new Map<Endpoints['current'], Error>();
    for (;;) {
      const { current, failures } = endpoints;
      try {
        return await super.connect();
      } catch (error) {
        // No connection has failed if it is the wait for a free one that has timed out.
        if (endpoints.failures === failures) throw error;
        failed.set(current, error as Error);
        if (failed.has(endpoints.current)) throw summaryOf(failed, endpoints);
      }
    }
  }
}

/** It has the code of a refusal, if there was one, since waiting will not mend that. */
function summaryOf(failed: ReadonlyMap<Endpoints['current'], Error>, endpoints: Endpoints): Error {
  const all = [...failed];
  const telling = all.filter(([, { message }]) => !/does not support SSL/.test(message));
  const errors = telling.length > 0 ? telling : all;
  if (errors.length === 1) return errors[0][1];
  const [, cause] = errors.find(([, error]) => !endpoints.isOutage(error)) ?? errors[0];
  const lines = errors.map(
    ([endpoint, error]) => `${nameOfEndpoint(endpoint)}: ${error.message || (error as NodeJS.ErrnoException).code}`,
  );
  return Object.assign(new Error([...new Set(lines)].join('; '), { cause }), { code: Reflect.get(cause, 'code') });
}
