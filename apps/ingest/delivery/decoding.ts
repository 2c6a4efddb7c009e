import type { Observation } from '#health';
import type { InputReader } from './input-reader.js';

/** One chunk on its way through a reader. Until its first step it is only bytes, as thousands may be waiting. */
export class Decoding {
  readonly receivedAt = Date.now();
  isDone = false;
  /** The reader's complaint. What it gave before still counts. */
  refusal: { readonly error: unknown } | undefined;
  private steps: Iterator<Observation[], unknown> | undefined;

  /** Without a chunk, it is the end of the input. */
  constructor(
    private readonly reader: InputReader,
    private readonly chunk: Uint8Array | undefined,
    readonly live: boolean,
  ) {}

  get hasBegun(): boolean {
    return this.steps !== undefined;
  }

  /** The observations of one step, and of further ones while `goesOn` says so of their count. */
  next(goesOn: (count: number) => boolean): Observation[] {
    const { reader, chunk } = this;
    let observations: Observation[] = [];
    try {
      this.steps ??= (chunk ? reader.pushInSteps(chunk) : reader.endInSteps())[Symbol.iterator]();
      do {
        const step = this.steps.next();
        if (step.done) this.isDone = true;
        else if (observations.length === 0) observations = step.value;
        else for (const observation of step.value) observations.push(observation);
      } while (!this.isDone && goesOn(observations.length));
    } catch (error) {
      this.refusal = { error };
      this.isDone = true;
    }
    return observations;
  }
}
