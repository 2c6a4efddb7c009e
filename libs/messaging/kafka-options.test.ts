import { Command } from 'commander';
import { afterEach, expect, test, vi } from 'vitest';
import { kafkaOptions, kafkaSettings } from './kafka-options.js';

function settingsOf(variables: Record<string, string>) {
  for (const [name, value] of Object.entries({ KAFKA_BROKERS: 'a:9092', ...variables })) vi.stubEnv(name, value);
  const command = new Command().exitOverride().configureOutput({ writeErr: () => undefined });
  for (const option of kafkaOptions()) command.addOption(option);
  return kafkaSettings(command.parse([], { from: 'user' }).opts());
}

afterEach(() => void vi.unstubAllEnvs());

test('an empty variable is no setting', () => {
  expect(settingsOf({ KAFKA_BROKERS: '' })).toBeUndefined();
  expect(settingsOf({ KAFKA_BROKERS: 'a:1, b.c:2,', KAFKA_TLS: 'false', KAFKA_PARTITIONS: '' })).toEqual({
    brokers: ['a:1', 'b.c:2'],
    topicPrefix: 'navhealth',
    retentionDays: 7,
    partitions: 8,
  });
});

test('TLS and SASL are settings, with the mechanism in either case', () => {
  const sasl = { KAFKA_SASL_MECHANISM: 'SCRAM-SHA-512', KAFKA_SASL_USERNAME: 'u', KAFKA_SASL_PASSWORD: 'p' };
  expect(settingsOf({ KAFKA_TLS: 'true', ...sasl })).toMatchObject({
    tls: {},
    sasl: { mechanism: 'scram-sha-512', username: 'u', password: 'p' },
  });
});

test.each([
  [{ KAFKA_BROKERS: 'kafka' }, 'host:port'],
  [{ KAFKA_BROKERS: 'PLAINTEXT://kafka:9092' }, 'host:port'],
  [{ KAFKA_TOPIC_PREFIX: 'a b' }, 'letters, digits'],
  [{ KAFKA_PARTITIONS: '0' }, 'from 1 to 128'],
  [{ KAFKA_TLS_CA: import.meta.dirname + '/topics.ts' }, 'PEM'],
  [{ KAFKA_SASL_USERNAME: 'u' }, 'together'],
])('%o is refused', (variables, cause) => {
  expect(() => settingsOf(variables)).toThrow(cause);
});
