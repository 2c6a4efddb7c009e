import { existsSync } from 'node:fs';
import { InvalidArgumentError, type Option, type OptionValues } from 'commander';
import type { GpsTime } from '#gps';
import { isNewStationName, STATION_NAME_RULE } from '#health';
import { integer, setting } from '#service/options';
import { parseDate, parseStation } from './arguments.js';
import { parseAddress } from './address.js';
import { readStationsFile, type StationEntry } from './stations-file.js';

export interface IngestSettings {
  /** Those at the start: of the file, and then of the command line. */
  readonly stations: readonly StationEntry[];
  /** `read` gives all the stations as they are now, or throws. */
  readonly stationsFile?: { readonly path: string; read(): readonly StationEntry[] };
  /** Places the truncated week numbers of sources. */
  readonly date?: GpsTime;
  readonly idleMs: number;
  readonly pollMs: number;
  readonly maxBodyBytes: number;
  readonly maxExpandedBytes: number;
  readonly spoolDir: string;
  readonly spoolLimitBytes: number;
  /** The sink is the projection itself, so a push is answered only once it is queryable, and is never spooled. */
  readonly standalone: boolean;
}

export const SOURCES_HELP =
  'files, folders, globs, - or URLs (tcp, tcp-listen, ntrip, ntrips, serial, tail, watch, http, https), each as SOURCE or ID=SOURCE';

const MEBIBYTE = 2 ** 20;
const UNIT_BYTES = { '': 1, k: 2 ** 10, m: 2 ** 20, g: 2 ** 30 };
const LONGEST_WAIT_SECONDS = 7 * 86_400;

export function ingestOptions(): Option[] {
  const seconds = integer(1, LONGEST_WAIT_SECONDS);
  const size = (flags: string, variable: string, description: string, mebibytes: number): Option =>
    setting(flags, variable, description, { parse: parseSize }).default(mebibytes * MEBIBYTE, `${mebibytes}M`);
  return [
    setting('--stations <file>', 'NAVHEALTH_STATIONS', 'YAML or JSON list of stations: id, source, position'),
    setting('--station <id>', 'NAVHEALTH_STATION', 'station of the sources that are given no ID=', {
      parse: parseStation,
    }),
    setting('--date <day>', 'NAVHEALTH_DATE', 'a day near old recordings, to place 10-bit week numbers', {
      parse: parseDate,
    }),
    setting('--silence-timeout <seconds>', 'NAVHEALTH_SILENCE_TIMEOUT', 'give up a connection that sends nothing', {
      parse: seconds,
      fallback: 60,
    }),
    setting('--poll-interval <seconds>', 'NAVHEALTH_POLL_INTERVAL', 'time between fetches of an HTTP(S) source', {
      parse: seconds,
      fallback: 900,
    }),
    size('--max-body <size>', 'NAVHEALTH_MAX_BODY', 'largest push or download', 128),
    size('--max-expanded <size>', 'NAVHEALTH_MAX_EXPANDED', 'most that a push or download may decompress to', 256),
    setting('--spool-dir <folder>', 'NAVHEALTH_SPOOL_DIR', 'folder of the spool (default: under --data-dir)'),
    size('--spool-limit <size>', 'NAVHEALTH_SPOOL_LIMIT', 'size at which the spool takes no more', 1024),
  ].map((option) => option.helpGroup('Ingest:'));
}

/** `spoolDir` is the command's default, which --spool-dir overrides. */
export function ingestSettings(
  values: OptionValues,
  sources: readonly string[],
  { spoolDir, standalone }: Pick<IngestSettings, 'spoolDir' | 'standalone'>,
): IngestSettings {
  const path: string | undefined = values.stations;
  const named = sources.map((source) => parseSourceArgument(source, values.station));
  const read = (): StationEntry[] => {
    const stations = [...(path === undefined ? [] : readStationsFile(path)), ...named];
    if (stations.filter(({ address }) => address?.kind === 'stdin').length <= 1) return stations;
    throw new Error('standard input can be a source only once');
  };
  return {
    stations: read(),
    stationsFile: path === undefined ? undefined : { path, read },
    date: values.date,
    idleMs: values.silenceTimeout * 1000,
    pollMs: values.pollInterval * 1000,
    maxBodyBytes: values.maxBody,
    maxExpandedBytes: values.maxExpanded,
    spoolDir: values.spoolDir ?? spoolDir,
    spoolLimitBytes: values.spoolLimit,
    standalone,
  };
}

function parseSourceArgument(text: string, station: string | undefined): StationEntry {
  const named = existsSync(text) ? null : /^([^=:/\\@]+)=(.+)$/s.exec(text);
  if (named && !isNewStationName(named[1])) throw new Error(`the ID of ID=SOURCE must be ${STATION_NAME_RULE}`);
  return { id: named?.[1] ?? station, address: parseAddress(named?.[2] ?? text) };
}

function parseSize(text: string): number {
  const match = /^(\d{1,15})\s*([kmg]?)(?:i?b)?$/.exec(text.trim().toLowerCase());
  const bytes = match ? Number(match[1]) * UNIT_BYTES[match[2] as keyof typeof UNIT_BYTES] : 0;
  if (bytes >= UNIT_BYTES.k) return bytes;
  throw new InvalidArgumentError('It must be a size of at least 1K, such as 500000, 64M or 2G.');
}
