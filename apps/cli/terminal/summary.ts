import type { ReadSummary } from '#formats';
import { counted, formatBytes, formatCount, printable } from './text.js';

/** What was read from one input, what was skipped and why. No final line end. */
export function formatSummary(name: string, summary: ReadSummary): string {
  const { formats, bytes, failedFrames, mislabelledFrames, skipped, problems, warnings } = summary;
  const lines = [
    `read ${contents(summary)}`,
    ...(failedFrames > 0 ? [`${counted(failedFrames, 'frame')} failed CRC or parity`] : []),
    ...(mislabelledFrames > 0 ? [`${counted(mislabelledFrames, 'frame')} with a wrong PRN or time: not judged`] : []),
    ...Object.entries(skipped).map(([cause, count]) => `skipped ${cause}: ${formatCount(count)}`),
    ...problems.map(({ line, cause }) => (line === undefined ? cause : `line ${line}: ${cause}`)),
    ...warnings.map((warning) => `warning: ${warning}`),
  ];
  const title = `${name} (${[...formats, formatBytes(bytes)].join(', ')})`;
  return [title, ...lines].map(printable).join('\n  ');
}

function contents({ frames, records, almanacs, notices, ranging = {} }: ReadSummary): string {
  const bySignal = Object.entries(frames).filter(([, count]) => count > 0);
  const total = bySignal.reduce((sum, [, count]) => sum + count, 0);
  const detail = bySignal.map(([signal, count]) => `${signal} ${formatCount(count)}`).join(', ');
  const parts = [
    total > 0 && `${counted(total, 'GPS frame')} (${detail})`,
    records > 0 && counted(records, 'record'),
    almanacs > 0 && counted(almanacs, 'almanac'),
    notices > 0 && counted(notices, 'notice'),
    ranging.epoch && `${counted(ranging.epoch, 'epoch')} of pseudoranges`,
    ranging.precise && `${counted(ranging.precise, 'epoch')} of precise orbits`,
    ranging.antenna && counted(ranging.antenna, 'satellite antenna'),
  ];
  return parts.filter(Boolean).join(', ') || 'no GPS frames';
}
