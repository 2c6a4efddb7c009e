import { expect, test } from 'vitest';
import { redact } from './log.js';

test.each([
  [{ msg: 'lost ntrip://user:pa@ss/"word@caster:2101/MOUNT' }, { msg: 'lost ntrip://[redacted]@caster:2101/MOUNT' }],
  [{ url: 'https://host/x?api_key=abc"d&at=now' }, { url: 'https://host/x?api_key=[redacted]&at=now' }],
  [{ msg: 'sent Bearer abcdefghijklmnopqrstuvwxyz' }, { msg: 'sent Bearer [redacted]' }],
  [{ msg: 'refused nvh_abc-DEF_123.' }, { msg: 'refused [redacted].' }],
  [{ sasl: { password: 'a"b', username: 'u' } }, { sasl: { password: '[redacted]', username: 'u' } }],
  [
    { url: 'http://host:1', station: 'a@b' },
    { url: 'http://host:1', station: 'a@b' },
  ],
])('%j is logged as %j', (fields, expected) => {
  expect(JSON.parse(redact(JSON.stringify(fields)))).toEqual(expected);
});
