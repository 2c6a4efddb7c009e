import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../../../test/support/processes.js';
import { readStationsFile } from './stations-file.js';

function read(content, folder = temporaryFolder()) {
  writeFileSync(join(folder, 'stations.yaml'), content);
  return readStationsFile(join(folder, 'stations.yaml'), { PASSWORD: 'hunter2' });
}

const CLEAN = `# Our network
stations:
  - id: 0012
    source: ntrip://me:\${PASSWORD}@caster.example/ROOF
    position: { latitude: 0, longitude: 90, height: 10 }

  - id: Zürich
    position: { x: 4281000, y: 643000, z: 4669000 }
`;
const utf16 = (text) => Buffer.from(text, 'utf16le');

test.each([
  ['clean', CLEAN],
  ['a byte-order mark', `\ufeff${CLEAN}`],
  ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['CR', CLEAN.replaceAll('\n', '\r')],
  ['UTF-16', utf16(`\ufeff${CLEAN}`)],
  ['big-endian UTF-16', utf16(`\ufeff${CLEAN}`).swap16()],
  ['unmarked UTF-16', utf16(CLEAN)],
  ['capitals', CLEAN.replace(/\b(stations|id|source|latitude):/g, (key) => key.toUpperCase())],
  ['JSON', '[\n\t{"id":"0012","source":"ntrip://me:hunter2@caster.example/ROOF","position":{"lat":0,"lon":90,"height":10}},\n\t{"id":"Zürich","source":null,"position":{"x":4281000,"y":643000,"z":4669000}}\n]'], // prettier-ignore
])('%s', (_, content) => {
  expect(read(content)).toMatchObject([
    {
      id: '0012',
      address: { mountpoint: 'ROOF', authorization: `Basic ${btoa('me:hunter2')}` },
      position: [expect.closeTo(0), 6_378_147, 0],
    },
    { id: 'Zürich', address: undefined, position: [4_281_000, 643_000, 4_669_000] },
  ]);
});

test('a path starts at the folder of the file', () => {
  const folder = temporaryFolder();
  expect(read('- source: logs/a.ubx', folder)[0].address.path).toBe(join(folder, 'logs/a.ubx'));
});

test.each([
  ['', 'a list of stations'],
  ['- id: a\n  source: "ntrip://me:hunter2@c/M\n', 'line 3: not YAML'],
  ['- id: a\n- sorce: ntrip://me:hunter2@c/M', 'station 2: unknown key "sorce"'],
  ['- ntrip://me:hunter2@c/M', 'an id, a source or both'],
  ['- source: ntrip://me:hunter2@c', 'MOUNTPOINT'],
  ['- source: ntrip://me:${OTHER}@c/M', 'OTHER is not set'],
  ['- id: "a\\nb"', 'no control characters'],
  ['- {id: a, position: {lat: 91, lon: 0}}', 'latitude must'],
  ['- {id: a, position: {lat: "47,3", lon: 8}}', 'position must be'],
  ['- {id: a, position: {x: 47, y: 8, z: 400}}', "Earth's surface"],
  [Buffer.from('- id: Z\xfcrich', 'latin1'), 'save it as UTF-8'],
])('%j is refused with its cause and no password', (content, cause) => {
  expect(() => read(content)).toThrow(cause);
  expect(() => read(content)).not.toThrow('hunter2');
});
