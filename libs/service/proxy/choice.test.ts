import { expect, test } from 'vitest';
import { credentialsOf, proxyFor } from './choice.js';

const HTTPS_PROXY = 'http://proxy.test:3128';
const chosen = (host, environment = {}) =>
  proxyFor({ host, port: 443 }, 'HTTPS_PROXY', { HTTPS_PROXY, ...environment });

test.each([
  ['a.example.org', '', true],
  ['a.example.org', '*', false],
  ['a.example.org', 'other.test, EXAMPLE.org', false],
  ['a.example.org', '.example.org', false],
  ['example.org.', '*.example.org', false],
  ['anexample.org', 'example.org', true],
  ['example.org', 'example.org:443', false],
  ['example.org', 'example.org:80', true],
  ['192.0.2.7', '192.0.2.0/24', false],
  ['192.0.2.7', '192.0.2.8,2.7,192.0.2.0/99,192.0.2.0/,::/0', true],
  ['2001:db8::7', '2001:db8::/32', false],
  ['2001:db8::7', '[2001:db8:0::7]:443', false],
  ['2001:db8::7', '', true],
  ['localhost', '', false],
  ['127.0.0.2', '', false],
  ['::1', '', false],
  ['ingest', '', false],
])('%s with NO_PROXY=%j goes through the proxy: %s', (host, NO_PROXY, proxied) => {
  expect(chosen(host, { NO_PROXY })?.origin).toBe(proxied ? HTTPS_PROXY : undefined);
});

test('the variable may be in lower case and lack a scheme, and its password may be escaped or not', () => {
  const proxy = chosen('example.org', { https_proxy: 'me:p%40ss%@other.test:8080' });
  expect([proxy.origin, credentialsOf(proxy)]).toEqual(['http://other.test:8080', `Basic ${btoa('me:p@ss%')}`]);
});

test('a kind of proxy that cannot be used is named without its password', () => {
  expect(() => chosen('example.org', { HTTPS_PROXY: 'socks5://me:secret@proxy.test' })).toThrow(
    /^HTTPS_PROXY must be written http:\/\/\[USER/,
  );
});
