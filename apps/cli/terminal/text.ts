/** Control characters could move the cursor or retitle the window, and direction marks could reorder a row. */
const UNSAFE = /[\p{Cc}\p{Zl}\p{Zp}\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]/gu;

/** Text from a file, a station or a server, safe to print on one line. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Not `toLocaleString`, which takes tens of milliseconds to load. */
export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function formatBytes(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  const power = Math.min(4, Math.floor(Math.log10(bytes) / 3));
  return `${(bytes / 1000 ** power).toFixed(1)} ${' kMGT'[power]}B`;
}

/** The two largest units, such as `3h 05m`. */
export function formatDuration(seconds: number): string {
  const whole = Math.round(seconds);
  const pair = (large: number, largeUnit: string, small: number, smallUnit: string): string =>
    `${Math.floor(whole / large)}${largeUnit} ${String(Math.floor((whole % large) / small)).padStart(2, '0')}${smallUnit}`;
  if (whole < 60) return `${whole}s`;
  if (whole < 3600) return pair(60, 'm', 1, 's');
  return whole < 86_400 ? pair(3600, 'h', 60, 'm') : pair(86_400, 'd', 3600, 'h');
}

/** An ISO time without its fraction of a second; empty for none. */
export function toSecond(time: Date | string | null): string {
  return (typeof time === 'string' ? time : (time?.toISOString() ?? '')).replace(/\.\d+/, '');
}
