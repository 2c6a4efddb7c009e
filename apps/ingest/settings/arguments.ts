import { InvalidArgumentError } from 'commander';
import { type GpsTime, parseUtc } from '#gps';
import { isNewStationName, STATION_NAME_RULE } from '#health';

export const DATE_RULE = 'a day since 1980-01-06, such as 2008-05-26';

export function parseStation(text: string): string {
  if (isNewStationName(text)) return text;
  throw new InvalidArgumentError(`It must be ${STATION_NAME_RULE}.`);
}

export function parseDate(text: string): GpsTime {
  const time = parseUtc(text);
  if (time !== undefined && time >= 0) return time;
  throw new InvalidArgumentError(`It must be ${DATE_RULE}.`);
}
