import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { createKafka, lacksKafka } from './support/kafka.js';
import { createDatabase } from './support/postgres.js';
import { eventually, startNavhealth, temporaryFolder } from './support/processes.js';
import { lacks, ROOT } from './support/requirements.js';

const FILE = join(ROOT, 'deploy', 'prometheus-rules.yml');
const rules: { alert: string; expr: string }[] = parse(readFileSync(FILE, 'utf8')).groups.flatMap(
  (group: { rules: unknown[] }) => group.rules,
);

/** Half an hour of series, a sample a minute, under which each alert fires and under which it does not. */
const CASES: Record<string, Record<'firing' | 'quiet', Record<string, string>>> = {
  GpsCarrierUnhealthy: {
    firing: { 'navhealth_carrier_outage{prn="5",carrier="L1",kind="unannounced"}': '1x30' },
    quiet: { 'navhealth_carrier_outage{prn="5",carrier="L5",kind="pre_operational"}': '1x30' },
  },
  NavhealthDataStale: {
    firing: { navhealth_data_age_seconds: '0+60x30' },
    quiet: { navhealth_data_age_seconds: '12x30' },
  },
  NavhealthSourceDisconnected: {
    firing: { navhealth_source_connected: '1x20 0x9' },
    quiet: { navhealth_source_connected: '1x27 0x2' },
  },
  NavhealthFilesUnreadable: {
    firing: { navhealth_source_bad_files: '0x20 2x9' },
    quiet: { navhealth_source_bad_files: '1x20 0x9' },
  },
  NavhealthStationsFileRefused: {
    firing: { navhealth_stations_file_ok: '1x20 0x9' },
    quiet: { navhealth_stations_file_ok: '1x27 0x2' },
  },
  NavhealthFramesFailing: {
    firing: { navhealth_frames_total: '0+100x30', navhealth_frame_failures_total: '0+20x30' },
    quiet: { navhealth_frames_total: '0+100x30', navhealth_frame_failures_total: '0+2x30' },
  },
  NavhealthServiceDown: { firing: { 'up{job="navhealth-api"}': '0x30' }, quiet: { 'up{job="other"}': '0x30' } },
  NavhealthDatabaseUnreachable: { firing: { navhealth_database_up: '0x30' }, quiet: { navhealth_database_up: '1x30' } },
  NavhealthProjectionStalled: {
    firing: { navhealth_projection_stalled: '1x30' },
    quiet: { navhealth_projection_stalled: '0x30' },
  },
  NavhealthConsumerLagging: {
    firing: { 'navhealth_consumer_lag{partition="0"}': '6000x30', 'navhealth_consumer_lag{partition="1"}': '6000x30' },
    quiet: {
      'navhealth_consumer_lag{partition="0",instance="a"}': '6000x30',
      'navhealth_consumer_lag{partition="0",instance="b"}': '6000x30',
    },
  },
  NavhealthMessagesLost: {
    firing: { navhealth_last_gap_timestamp_seconds: '_x20 1200x9' },
    quiet: { navhealth_last_gap_timestamp_seconds: '0x30' },
  },
  NavhealthOutboxLagging: {
    firing: { navhealth_outbox_lag: '0+1x30' },
    quiet: { navhealth_outbox_lag: '3x23 0 3x5' },
  },
  NavhealthDeadLetters: {
    firing: { navhealth_dead_letters_total: '0x25 1x4' },
    quiet: { navhealth_dead_letters_total: '0x5 1x24' },
  },
  NavhealthWebhookFailing: {
    firing: { navhealth_webhook_backlog: '0x15 1x14' },
    quiet: { navhealth_webhook_backlog: '2x23 0 1x5' },
  },
  NavhealthSpooling: { firing: { navhealth_spool_bytes: '0+9x30' }, quiet: { navhealth_spool_bytes: '0x25 9x4' } },
  NavhealthSpoolNearlyFull: {
    firing: { navhealth_spool_bytes: '90x30', navhealth_spool_limit_bytes: '100x30' },
    quiet: { navhealth_spool_bytes: '70x30', navhealth_spool_limit_bytes: '100x30' },
  },
  NavhealthRequestsFailing: {
    firing: { 'navhealth_http_request_duration_seconds_count{status="500"}': '0+9x30' },
    quiet: { 'navhealth_http_request_duration_seconds_count{status="404"}': '0+9x30' },
  },
};

function promtool(args: string[], input?: string) {
  const { status, stdout, stderr } = spawnSync('promtool', args, { input, encoding: 'utf8' });
  return { status, output: stdout + stderr };
}

describe.skipIf(lacks('promtool'))('promtool', () => {
  test('accepts the rules', () => {
    expect(promtool(['check', 'rules', FILE])).toEqual({ status: 0, output: expect.stringContaining('SUCCESS') });
  });

  test('finds that each alert fires when it should, and only then', () => {
    const tests = rules.flatMap(({ alert }) =>
      Object.entries(CASES[alert]).map(([state, input]) => ({
        interval: '1m',
        input_series: Object.entries(input).map(([series, values]) => ({ series, values })),
        promql_expr_test: [
          {
            expr: `count(ALERTS{alertname="${alert}", alertstate="firing"})`,
            eval_time: '30m',
            exp_samples: state === 'firing' ? [{ labels: '{}', value: 1 }] : [],
          },
        ],
      })),
    );
    const file = join(temporaryFolder(), 'tests.yml');
    writeFileSync(file, stringify({ rule_files: [FILE], evaluation_interval: '1m', tests }));
    expect(promtool(['test', 'rules', file])).toEqual({ status: 0, output: expect.stringContaining('SUCCESS') });
  });
});

test.skipIf(lacksKafka())('a running server has every metric that the rules use', async () => {
  const [database, kafka] = [await createDatabase(), await createKafka()];
  onTestFinished(database.drop);
  const server = await startNavhealth(['serve'], { env: { ...kafka.env, DATABASE_URL: database.url } });
  const used = rules
    .flatMap(({ expr }) => expr.match(/navhealth_\w+/g) ?? [])
    .map((name) => name.replace(/_count$/, ''));
  await eventually(async () => {
    const offered = (await (await fetch(`${server.url}/metrics`)).text()).match(/(?<=^# TYPE )\w+/gm);
    expect(used.filter((name) => !offered?.includes(name))).toEqual([]);
  });
  expect((await server.stop()).code).toBe(0);
});
