import type { GpsTime } from '#gps';

const MAX_STATIONS = 10_000;
const MEMORY_MS = 600_000;

/** Where each station's pushes have got to, which dates a next push that is too short to hold a week number. */
export class StreamClocks {
  private readonly latest = new Map<string, { readonly time: GpsTime; readonly atMs: number }>();

  expected(station: string, nowMs: number): GpsTime | undefined {
    const latest = this.latest.get(station);
    return latest && nowMs - latest.atMs <= MEMORY_MS ? latest.time : undefined;
  }

  note(station: string, time: GpsTime, nowMs: number): void {
    this.latest.delete(station);
    this.latest.set(station, { time, atMs: nowMs });
    const [longestUnheard] = this.latest.keys();
    if (this.latest.size > MAX_STATIONS) this.latest.delete(longestUnheard);
  }
}
