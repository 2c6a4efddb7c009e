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
  ['no-break spaces where they do no harm', `# a:\u00a0b\n\u00a0\n${CLEAN}`],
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

test('any number of stations may share an anchor, whole or in part', () => {
  const others = Array.from({ length: 150 }, (_, id) => `- {id: s${id}, position: *p}\n`).join('');
  const stations = read(`- {id: a, position: &p {lat: 0, lon: 0}}\n${others}- {id: z, position: {<<: *p, height: 5}}`);
  expect(stations.map(({ position }) => position[0])).toEqual([...Array(151).fill(6_378_137), 6_378_142]);
});

test('aliases that multiply are never expanded', () => {
  const levels = Array.from({ length: 40 }, (_, level) => `l${level + 1}: &l${level + 1} [*l${level}, *l${level}]\n`);
  expect(() => read(`l0: &l0 x\n${levels.join('')}stations:\n- {id: *l40, ? *l40 : a}`)).toThrow('unknown key');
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
  ['- {id: a, position: {lat: "47,3", lon: 8}}', 'decimal comma'],
  [
    '- {id: a, position: {latitude: 47,3769, longitude: 8,5417, height: 456}}',
    'station 1: a number has a decimal comma',
  ],
  ['- {id: a, position: {latitude: 47,5, longitude: 8,5}}', 'line 1: a number has a decimal comma'],
  ['- id: a\n  position:\n    lat: 47,5\n    lon: 8', 'decimal comma'],
  ['- {id: a, position: {lat: 47 N, lon: 8}}', 'position must be'],
  [`\n\`\`\`yaml\n${CLEAN}\`\`\``, 'line 2: this is the fence of a Markdown'],
  [CLEAN.replaceAll('  ', '\u00a0 '), 'line 3: it holds a no-break space'],
  ['stations:\n- id: a\n\u00a0\u00a0source: ntrip://me:hunter2@c/M', 'line 3: it holds a no-break space'],
  ['- id:\u00a0a', 'no-break space'],
  ['- id: ..', 'not "." or ".."'],
  ['- &a {id: a, <<: *a}', '<< must name one mapping'],
  ['- {id: a, position: {x: 47, y: 8, z: 400}}', "Earth's surface"],
  [Buffer.from('- id: Z\xfcrich', 'latin1'), 'save it as UTF-8'],
])('%j is refused with its cause and no password', (content, cause) => {
  expect(() => read(content)).toThrow(cause);
  expect(() => read(content)).not.toThrow('hunter2');
});
