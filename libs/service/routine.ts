import { log } from './log.js';

/** Background work that is repeated, never twice at once, and that goes on after a failure. */
export class Routine {
  private timer?: NodeJS.Timeout;
  private running?: Promise<void>;
  private woken = false;
  private stopped = false;
  private failure?: string;

  constructor(
    private readonly name: string,
    private readonly intervalMs: number,
    private readonly work: () => Promise<void>,
  ) {}

  /** Runs it now, or once more when the current run ends, and from then on at its interval. */
  wake(): void {
    // While it fails it keeps to its interval, however often it is woken.
    if (this.stopped || this.failure !== undefined) return;
    this.woken = true;
    this.running ??= this.run();
  }

  async stop(): Promise<void> {
    this.stopped = true;
    clearTimeout(this.timer);
    await this.running;
  }

  private async run(): Promise<void> {
    clearTimeout(this.timer);
    const started = performance.now();
    this.woken = false;
    await this.attempt();
    this.running = undefined;
    if (this.stopped) return;
    const untilDue = Math.max(0, this.intervalMs - (performance.now() - started));
    this.timer = setTimeout(() => (this.running = this.run()), this.woken ? 0 : untilDue);
  }

  /** An outage is logged when it begins and ends, not every second. */
  private async attempt(): Promise<void> {
    try {
      await this.work();
      if (this.failure !== undefined) log.info(`${this.name} works again`);
      this.failure = undefined;
    } catch (error) {
      if (String(error) !== this.failure && !this.stopped) log.warn({ err: error }, `${this.name} failed`);
      this.failure = String(error);
    }
  }
}
