import { isatty } from 'node:tty';
import type { Service } from '#service';
import { StationsReloader } from './stations-reloader.js';

/**
 * SIGHUP reads the stations file again, once there is a service. A terminal that is closed sends it too, and that
 * stops the service as SIGTERM does.
 */
export function reloadOnHangUp(service: () => Service | undefined): void {
  const terminals = [1, 2].filter((descriptor) => isatty(descriptor));
  process.on('SIGHUP', () => {
    if (terminals.every((descriptor) => isatty(descriptor))) return service()?.app.get(StationsReloader).reload();
    // What is written to the closed terminal fails, and must not cut the shutdown short.
    for (const stream of [process.stdout, process.stderr])
      stream.removeAllListeners('error').on('error', () => undefined);
    process.emit('SIGTERM', 'SIGHUP');
  });
}
