import type { Geodetic } from '#gps';

/** NMEA 0183's sentence for a position, without a line end. It claims a plain fix, since casters ignore one with none. */
export function ggaSentence({ latitude, longitude, height }: Geodetic, now: Date): string {
  const time = `${now.toISOString().slice(11, 19).replaceAll(':', '')}.00`;
  const place = [angle(latitude, 2), latitude < 0 ? 'S' : 'N', angle(longitude, 3), longitude < 0 ? 'W' : 'E'];
  const body = ['GPGGA', time, ...place, 1, 10, '1.0', height.toFixed(1), 'M', '0.0', 'M', '', ''].join(',');
  const checksum = Buffer.from(body).reduce((sum, byte) => sum ^ byte, 0);
  return `$${body}*${checksum.toString(16).toUpperCase().padStart(2, '0')}`;
}

/** Degrees and minutes. Rounding comes first, so that the minutes never read 60. */
function angle(degrees: number, degreeDigits: number): string {
  const minutes = Math.round(Math.abs(degrees) * 60e4) / 1e4;
  return String(Math.floor(minutes / 60)).padStart(degreeDigits, '0') + (minutes % 60).toFixed(4).padStart(7, '0');
}
