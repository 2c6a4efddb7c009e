export const MAX_STATION_NAME_LENGTH = 128;

/** What `isNewStationName` asks for, to follow "must be" in a message. */
export const STATION_NAME_RULE = `1 to ${MAX_STATION_NAME_LENGTH} characters, with no control characters, and not "." or ".."`;

/** Any text that a log line, a header and a database can hold. Every name that was ever stored or spooled passes. */
export function isStationName(name: string): boolean {
  return name.trim() !== '' && name.length <= MAX_STATION_NAME_LENGTH && !/[\p{Cc}\p{Cs}]/u.test(name);
}

/** A name that may be given today. Clients take "." and ".." in a URL's path for folders, however they are escaped. */
export function isNewStationName(name: string): boolean {
  return isStationName(name) && name !== '.' && name !== '..';
}
