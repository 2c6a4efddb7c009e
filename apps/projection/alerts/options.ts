import { hostname } from 'node:os';
import { InvalidArgumentError, type Option, type OptionValues } from 'commander';
import { type Carrier, CARRIERS, parsePrn } from '#gps';
import { checkUrl, integer, setting, toggle } from '#service/options';

export interface WebhookTarget {
  readonly format: 'json' | 'slack' | 'alertmanager';
  readonly url: string;
}

export interface AlertSettings {
  readonly targets: readonly WebhookTarget[];
  readonly secret?: string;
  /** Ends in a slash. Without it, alerts have no link. */
  readonly consoleUrl?: string;
  /** How long a change must last before it raises or resolves an alert. */
  readonly holdDownSeconds: number;
  readonly leastStatus: 'marginal' | 'unhealthy';
  readonly confirmedOnly: boolean;
  /** Whether to alert when nobody monitors a satellite. Only a worldwide network can expect that never to happen. */
  readonly unmonitored?: boolean;
  /** Whether the advisory `ephemeris_step` raises an alert. */
  readonly ephemerisSteps?: boolean;
  /** Without these, all. */
  readonly prns?: readonly number[];
  readonly carriers?: readonly Carrier[];
}

export const DEFAULT_ALERT_SETTINGS: AlertSettings = {
  targets: [],
  holdDownSeconds: 10,
  leastStatus: 'marginal',
  confirmedOnly: false,
};

const SHORTEST_SECRET = 16;

function listOf<Value>(read: (text: string) => Value | undefined, example: string): (text: string) => Value[] {
  return (text) =>
    text.split(',').map((item) => {
      const value = read(item.trim());
      if (value === undefined) throw new InvalidArgumentError(`It must be a list such as ${example}.`);
      return value;
    });
}

export function alertOptions(): Option[] {
  const { holdDownSeconds, leastStatus } = DEFAULT_ALERT_SETTINGS;
  return [
    setting('--webhook <urls>', 'NAVHEALTH_WEBHOOK', 'post alerts as signed JSON; separate URLs by spaces'),
    setting('--slack-webhook <urls>', 'NAVHEALTH_SLACK_WEBHOOK', 'post alerts as Slack messages'),
    setting('--alertmanager <urls>', 'NAVHEALTH_ALERTMANAGER', "post alerts to Alertmanager's /api/v2/alerts"),
    setting('--webhook-secret <text>', 'NAVHEALTH_WEBHOOK_SECRET', 'signs every webhook; --webhook needs it'),
    setting('--console-url <url>', 'NAVHEALTH_CONSOLE_URL', "the console's address, for the link in each alert"),
    setting('--alert-hold-down <seconds>', 'NAVHEALTH_ALERT_HOLD_DOWN', 'how long a change must last to count', {
      parse: integer(0, 86_400),
      fallback: holdDownSeconds,
    }),
    setting('--alert-status <status>', 'NAVHEALTH_ALERT_STATUS', 'the mildest status that raises an alert', {
      fallback: leastStatus,
    }).choices(['marginal', 'unhealthy']),
    toggle('--alert-confirmed-only', 'NAVHEALTH_ALERT_CONFIRMED_ONLY', 'alert only on what two sites saw'),
    toggle('--alert-unmonitored', 'NAVHEALTH_ALERT_UNMONITORED', 'alert when all monitoring of a satellite is lost'),
    toggle('--alert-steps', 'NAVHEALTH_ALERT_STEPS', 'alert when a new data set moves the range by over its tolerance'),
    setting('--alert-prns <list>', 'NAVHEALTH_ALERT_PRNS', 'alert only on these satellites', {
      parse: listOf(parsePrn, '5,G11'),
    }),
    setting('--alert-carriers <list>', 'NAVHEALTH_ALERT_CARRIERS', 'alert only on these carriers', {
      parse: listOf((text) => CARRIERS.find((carrier) => carrier === text.toUpperCase()), 'L1,L2'),
    }),
  ];
}

export function alertSettings(values: OptionValues): AlertSettings {
  const targetsOf = (format: WebhookTarget['format'], flag: string, urls = ''): WebhookTarget[] =>
    [...new Set(urls.match(/\S+/g))].map((url) => ({ format, url: checkUrl(url, flag, ['http', 'https']) }));
  return {
    targets: [
      ...targetsOf('json', '--webhook', values.webhook),
      ...targetsOf('slack', '--slack-webhook', values.slackWebhook),
      ...targetsOf('alertmanager', '--alertmanager', values.alertmanager),
    ],
    secret: checkSecret(values.webhookSecret, values.webhook !== undefined),
    consoleUrl: consoleUrlOf(values),
    holdDownSeconds: values.alertHoldDown ?? DEFAULT_ALERT_SETTINGS.holdDownSeconds,
    leastStatus: values.alertStatus ?? DEFAULT_ALERT_SETTINGS.leastStatus,
    confirmedOnly: values.alertConfirmedOnly === true,
    unmonitored: values.alertUnmonitored === true,
    ephemerisSteps: values.alertSteps,
    prns: values.alertPrns,
    carriers: values.alertCarriers,
  };
}

function consoleUrlOf({ consoleUrl, dataDir, host, port }: OptionValues): string | undefined {
  if (consoleUrl !== undefined) {
    const { origin, pathname } = new URL(checkUrl(consoleUrl, '--console-url', ['http', 'https']));
    return origin + pathname.replace(/\/?$/, '/');
  }
  // Only `serve` has a data folder, and the console on its own port.
  if (dataDir === undefined || !port) return undefined;
  const name = /^(0\.0\.0\.0|\[?::]?)$/.test(host) ? hostname() : host.replace(/^[^[]*:.*$/, '[$&]');
  return `http://${name}:${port}/`;
}

function checkSecret(secret: string | undefined, needed: boolean): string | undefined {
  if (secret === undefined ? needed : secret.length < SHORTEST_SECRET) {
    throw new Error(`Webhooks are signed: set --webhook-secret to at least ${SHORTEST_SECRET} characters.`);
  }
  if (
    secret?.startsWith('whsec_') &&
    !/^whsec_([A-Za-z0-9+/]{4})*([A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$/.test(secret)
  ) {
    throw new Error('A --webhook-secret that begins with whsec_ must go on in base64.');
  }
  return secret;
}
