import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import type { KafkaSettings } from '#messaging';
import { type Broker, createKafka, lacksOwnBroker, startBroker } from '../support/kafka.js';
import { eventually, temporaryFolder } from '../support/processes.js';
import { lacks } from '../support/requirements.js';
import { numbered, openConsumer, openSink } from './transport.testkit.js';

describe.skipIf(lacksOwnBroker() || lacks('openssl'))('a broker that wants TLS, a client certificate and SASL', () => {
  const account = { username: 'station', password: 'test-only' };
  let broker: Broker;
  let settings: KafkaSettings;

  beforeAll(async () => {
    const folder = temporaryFolder();
    const request = 'req -x509 -newkey rsa:2048 -nodes -days 1 -keyout key.pem -out cert.pem -subj /CN=test';
    execFileSync('openssl', `${request} -addext subjectAltName=IP:127.0.0.1`.split(' '), {
      cwd: folder,
      stdio: 'pipe',
    });
    const [key, cert] = ['key.pem', 'cert.pem'].map((name) => readFileSync(join(folder, name), 'utf8'));
    writeFileSync(join(folder, 'both.pem'), key + cert);
    const modules = 'org.apache.kafka.common.security';
    broker = await startBroker({
      protocol: 'SASL_SSL',
      formatArguments: ['--add-scram', `SCRAM-SHA-512=[name=${account.username},password=${account.password}]`],
      properties: {
        'ssl.keystore.type': 'PEM',
        'ssl.keystore.location': join(folder, 'both.pem'),
        'ssl.truststore.type': 'PEM',
        'ssl.truststore.location': join(folder, 'cert.pem'),
        'listener.name.client.ssl.client.auth': 'required',
        'sasl.enabled.mechanisms': 'PLAIN,SCRAM-SHA-512',
        'listener.name.client.plain.sasl.jaas.config': `${modules}.plain.PlainLoginModule required user_${account.username}="${account.password}";`,
        'listener.name.client.scram-sha-512.sasl.jaas.config': `${modules}.scram.ScramLoginModule required;`,
      },
    });
    const { settings: plain } = await createKafka(broker.address);
    settings = { ...plain, tls: { ca: cert, cert, key }, sasl: { mechanism: 'scram-sha-512', ...account } };
  });
  afterAll(() => broker?.stop());

  test('carries frames from a sink on PLAIN to a consumer on SCRAM', async () => {
    await openSink({ ...settings, sasl: { mechanism: 'plain', ...account } }).publish(numbered(0, 32));
    const { seen } = openConsumer(settings);
    await eventually(() => new Set(seen).size === 32);
  });

  test('a wrong password is named as the cause', async () => {
    const sink = openSink({ ...settings, sasl: { ...settings.sasl, password: 'wrong' } });
    await expect(sink.check()).rejects.toThrow(/authentication failed/i);
  });

  test("the broker's certificate is checked", async () => {
    const sink = openSink({ ...settings, tls: { ...settings.tls, ca: undefined } });
    await expect(sink.check()).rejects.toThrow(/self.signed certificate/);
  });

  test('more replicas than brokers is named as the cause', async () => {
    const sink = openSink({ ...settings, topicPrefix: 'replicated', replication: 3 });
    await expect(sink.check()).rejects.toThrow(/topics cannot be created: Replication.factor/i);
  });
});
