import { within } from './waiting.js';

const CHECK_TIMEOUT_MS = 3_000;

/** What /readyz asks. Modules inject it and add their checks. */
export class Readiness {
  private readonly checks = new Map<string, () => unknown>();

  /** A check fails by throwing, or by returning false. */
  add(name: string, check: () => unknown): void {
    this.checks.set(name, check);
  }

  async run(): Promise<Record<string, 'ok' | 'failing'>> {
    const results = [...this.checks].map(async ([name, check]) => {
      const result = await within(CHECK_TIMEOUT_MS, Promise.resolve().then(check)).catch(() => false);
      return [name, result === false ? 'failing' : 'ok'];
    });
    return Object.fromEntries(await Promise.all(results));
  }
}
