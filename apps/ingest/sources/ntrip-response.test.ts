import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readNtripResponse } from './ntrip-response.js';

async function read(answer: string, size = Infinity) {
  async function* chunks() {
    const bytes = Buffer.from(answer, 'latin1');
    for (let offset = 0; offset < bytes.length; offset += size) yield bytes.subarray(offset, offset + size);
  }
  let data = '';
  for await (const chunk of await readNtripResponse(chunks(), 'ROOF')) data += Buffer.from(chunk).toString('latin1');
  return data;
}

const DATA = '\xb5b\r\n0\r\n\r\n\xd3';
const CHUNKED = `HTTP/1.1 200 OK\r\nTransfer-Encoding: Chunked\r\n\r\n3;x=y\r\n\xb5b\r\r\n7\r\n\n0\r\n\r\n\xd3\r\n0\r\n\r\n`;
const TABLE = 'CAS;c;2101\r\nSTR;MAST;x\r\nSTR;YARD;y\r\nENDSOURCETABLE\r\n';

test.each([
  ['version 1', `ICY 200 OK\r\n${DATA}`],
  ['version 2', `HTTP/1.1 200 OK\r\nContent-Type: gnss/data\r\n\r\n${DATA}`],
  ['data called plain text', `HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\n\r\n${DATA}`],
  ['chunked version 2', CHUNKED],
])('%s gives its data however it is cut', async (_, answer) => {
  for (const size of [1, 2, 3, 7, Infinity]) expect(await read(answer, size)).toBe(DATA);
});

test.each([
  [`SOURCETABLE 200 OK\r\nServer: x\r\n\r\n${TABLE}`, 'no mountpoint ROOF; it offers MAST, YARD'],
  [`HTTP/1.1 200 OK\r\nContent-Type: gnss/sourcetable\r\n\r\n${TABLE}`, 'no mountpoint ROOF; it offers MAST, YARD'],
  [`HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\n\r\n${TABLE}`, 'no mountpoint ROOF; it offers MAST, YARD'],
  ['HTTP/1.0 200 OK\r\n\r\nSTR;MAST;x\r\nENDSOURCETABLE\r\n', 'no mountpoint ROOF; it offers MAST'],
  ['HTTP/1.0 200 OK\r\n\r\nENDSOURCETABLE\r\n', 'no mountpoint ROOF'],
  ['HTTP/1.1 302 Found\r\n\r\n', 'status 302'],
  ['HTTP/1.1 404 Not Found\r\n\r\n', 'no mountpoint ROOF'],
  ['HTTP/1.0 401 Unauthorized\r\n', 'refused the user name or password'],
  ['ERROR - Bad Password\r\n', 'refused the user name or password'],
  ['HTTP/1.1 503 Busy\r\n\r\n', 'status 503'],
  ['HTTP/1.1 200 OK\r\nContent-Type: text/html\r\n\r\n', 'web page'],
  ['HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\n', 'chunked transfer is broken'],
  ['SSH-2.0\r\n', 'not NTRIP'],
  ['', 'without an answer'],
])('%j is named', async (answer, cause) => {
  await expect(read(answer, 5)).rejects.toThrow(cause);
});

test('a head without end is given up', async () => {
  await expect(read('x'.repeat(20_000))).rejects.toThrow('not NTRIP');
  await expect(read(`HTTP/1.1 200 OK\r\n${'a: b\r\n'.repeat(5000)}`)).rejects.toThrow('headers pass');
});

test('a mutated answer ends in data or in a named cause', async () => {
  const edits = fc.array(fc.tuple(fc.nat(CHUNKED.length - 1), fc.nat(255)), { maxLength: 4 });
  const property = fc.asyncProperty(edits, async (changes) => {
    const bytes = Buffer.from(CHUNKED, 'latin1');
    for (const [offset, byte] of changes) bytes[offset] = byte;
    await read(bytes.toString('latin1'), 4).catch((error) => expect(error.message).toMatch(/^the (caster|answer)/));
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});
