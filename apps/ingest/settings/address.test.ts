import { expect, test } from 'vitest';
import { parseAddress } from './address.js';

const basic = (pair) => `Basic ${btoa(pair)}`;

test.each([
  ['-', { kind: 'stdin' }],
  ['logs/*.ubx', { kind: 'files', path: 'logs/*.ubx' }],
  ['C:\\logs\\a@b.ubx', { kind: 'files' }],
  ['file:///var/a%20b.ubx', { kind: 'files', path: '/var/a b.ubx' }],
  ['TCP://roof.example:5000/', { kind: 'tcp', host: 'roof.example', port: 5000 }],
  ['tcp://[::1]:5000', { host: '::1', label: 'tcp://[::1]:5000' }],
  ['tcp-listen://:5000', { kind: 'tcp-listen', host: '127.0.0.1', port: 5000 }],
  ['serial:///dev/ttyACM0?baud=38400', { path: '/dev/ttyACM0', baud: 38_400 }],
  ['serial://COM3', { path: 'COM3', baud: 115_200 }],
  ['tail:///var/roof.ubx', { kind: 'tail', path: '/var/roof.ubx' }],
  ['ntrip://caster.example/ROOF0', { port: 2101, tls: false, mountpoint: 'ROOF0', version: 2 }],
  ['ntrips://caster.example/ROOF0?version=1', { port: 443, tls: true, version: 1 }],
  ['ntrip://c.example/M?gga=-47.5,8&version=1', { version: 1, position: { latitude: -47.5, longitude: 8, height: 0 } }],
  ['ntrip://me@a.example:p#s/s?@caster.example/M', { authorization: basic('me@a.example:p#s/s?') }],
  ['ntrip://me:a%40b@caster.example/M', { authorization: basic('me:a@b'), label: 'ntrip://caster.example:2101/M' }],
  ['ntrip://me:100%@caster.example/M', { authorization: basic('me:100%') }],
  ['https://me:pw@a.example/n?key=k', { url: 'https://a.example/n?key=k', label: 'https://a.example/n' }],
])('%s is read', (text, expected) => {
  expect(parseAddress(text)).toMatchObject(expected);
});

test.each([
  ['ntrip://me:hunter2@caster.example', 'MOUNTPOINT'],
  ['ntrip://me:hunter2@caster.example:99999/M', 'MOUNTPOINT'],
  ['ntrip://me:hunter2@caster.example/A\r\nB', 'MOUNTPOINT'],
  ['ntrip:/me:hunter2@caster.example/M', 'needs a scheme'],
  ['me:hunter2@caster.example/M', 'needs a scheme'],
  ['ftp://me:hunter2@a.example/x', 'cannot start with ftp://'],
  ['tcp://me:hunter2@a.example:5000', 'HOST:PORT'],
  ['https://me:hunter2/x@a.example/', 'not a valid URL'],
  ['10.0.0.7:28784', 'write tcp://10.0.0.7:28784'],
  ['caster.example:2101/ROOF', 'ntrip://HOST:PORT/MOUNTPOINT'],
  ['ntrip://me:hunter2@c.example/M?gga=47,5,8,5', 'gga must be'],
  ['ntrip://me:hunter2@c.example/M?gpa=47,8', 'gga=LATITUDE'],
  ['serial:///dev/tty0?baud=fast', 'baud=115200'],
])('%j is refused without its password', (text, cause) => {
  expect(() => parseAddress(text)).toThrow(cause);
  expect(() => parseAddress(text)).not.toThrow('hunter2');
});
