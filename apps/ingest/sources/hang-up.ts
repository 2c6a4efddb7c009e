import { isatty } from 'node:tty';
import type { Service } from '#service';
import { StationsReloader } from './stations-reloader.js';

/** SIGHUP reads the stations file again, once there is a service. A terminal that is closed sends it too, to end the process. */
export function reloadOnHangUp(service: () => Service | undefined): void {
  const terminals = [1, 2].filter((descriptor) => isatty(descriptor));
  const onHangUp = (): void => {
    if (terminals.every((descriptor) => isatty(descriptor))) return service()?.app.get(StationsReloader).reload();
    // The signal is left to do its usual work: without its terminal, the log throws and Node.js aborts on exit.
    process.off('SIGHUP', onHangUp).kill(process.pid, 'SIGHUP');
  };
  process.on('SIGHUP', onHangUp);
}
