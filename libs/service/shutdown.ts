import { log } from './log.js';

const SHUTDOWN_TIMEOUT_MS = 25_000;
/** npm passes on a Ctrl-C that the terminal has already delivered, which is not a second one. */
const ECHO_MS = 1_000;

/** On SIGTERM or Ctrl-C, awaits `close` and exits. A second signal exits at once. */
export function closeOnSignal(close: () => Promise<void>): void {
  let since: number | undefined;
  const giveUp = (error: unknown): never => {
    log.error({ err: error }, 'stopped without a clean shutdown');
    process.exit(1);
  };
  const onSignal = (signal: NodeJS.Signals): void => {
    if (since !== undefined) {
      if (performance.now() - since > ECHO_MS) giveUp(new Error(`${signal} came again`));
      return;
    }
    since = performance.now();
    log.info({ signal }, 'shutting down');
    setTimeout(() => giveUp(new Error(`still busy after ${SHUTDOWN_TIMEOUT_MS} ms`)), SHUTDOWN_TIMEOUT_MS);
    close().then(() => {
      log.info('stopped');
      process.exit(0);
    }, giveUp);
  };
  process.on('SIGTERM', onSignal).on('SIGINT', onSignal);
  // Windows has no SIGTERM. These are Ctrl-Break and the closing of the console.
  if (process.platform === 'win32') process.on('SIGBREAK', onSignal).on('SIGHUP', onSignal);
}
