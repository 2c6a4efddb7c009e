import type { Option, OptionValues } from 'commander';
import { HOLD_SECONDS, MAX_HOLD_SECONDS, MIN_HOLD_SECONDS, MIN_SITES, type Profile, PROFILES } from '#health';
import { type KafkaSettings, kafkaSettings } from '#messaging';
import { integer, setting } from '#service/options';
import { alertOptions, type AlertSettings, alertSettings } from './alerts/options.js';

export const RANGE_RETENTION_DAYS = 7;

export interface ProjectionSettings {
  /** Without it, the module provides DELIVERY_SINK itself. */
  readonly kafka?: KafkaSettings;
  /** Without these three, what the database has. */
  readonly profile?: Profile;
  readonly holdSeconds?: number;
  readonly minSites?: number;
  /** Without it, frames are kept for ever. */
  readonly retentionDays?: number;
  /** How long pseudoranges are kept after they were stored. */
  readonly rangeRetentionDays?: number;
  /** Without them, the defaults and no webhooks. */
  readonly alerts?: AlertSettings;
}

/** A command adds `kafkaOptions()` itself, since `serve` shares them with ingest. */
export function projectionOptions(): Option[] {
  return [
    setting(
      '--profile <name>',
      'NAVHEALTH_PROFILE',
      "rules to judge by (default: the database's, at first is-gps)",
    ).choices(PROFILES),
    setting(
      '--hold <seconds>',
      'NAVHEALTH_HOLD',
      `how long a verdict outlasts its last frame (default: the database's, at first ${HOLD_SECONDS})`,
      { parse: integer(MIN_HOLD_SECONDS, MAX_HOLD_SECONDS) },
    ),
    setting(
      '--min-sites <count>',
      'NAVHEALTH_MIN_SITES',
      `sites that must back a usable signal (default: the database's, at first ${MIN_SITES})`,
      { parse: integer(1, 1000) },
    ),
    setting('--retention-days <days>', 'NAVHEALTH_RETENTION_DAYS', 'drop older raw frames; their history stays', {
      parse: integer(1, 36_500),
    }),
    setting(
      '--range-retention-days <days>',
      'NAVHEALTH_RANGE_RETENTION_DAYS',
      `drop pseudoranges this long after they were stored; their history stays (default: ${RANGE_RETENTION_DAYS})`,
      { parse: integer(1, 36_500) },
    ),
    ...alertOptions(),
  ];
}

export function projectionSettings(values: OptionValues): ProjectionSettings {
  return {
    kafka: kafkaSettings(values),
    profile: values.profile,
    holdSeconds: values.hold,
    minSites: values.minSites,
    retentionDays: values.retentionDays,
    rangeRetentionDays: values.rangeRetentionDays,
    alerts: alertSettings(values),
  };
}
