import { expect, test } from 'vitest';
import { alertSettings } from './options.js';

test.each([
  [{ consoleUrl: 'https://user:secret@gps.example/health#/now' }, 'https://gps.example/health/'],
  [{ dataDir: 'data', host: '127.0.0.1', port: 8080 }, 'http://127.0.0.1:8080/'],
  [{ dataDir: 'data', host: '::1', port: 8080 }, 'http://[::1]:8080/'],
  [{ dataDir: 'data', host: '127.0.0.1', port: 0 }, undefined],
  [{ host: '127.0.0.1', port: 8082 }, undefined],
])('with %j, alerts link to %s', (values, url) => expect(alertSettings(values).consoleUrl).toBe(url));
