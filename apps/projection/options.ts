import type { Option, OptionValues } from 'commander';
import { type Profile, PROFILES } from '#health';
import { type KafkaSettings, kafkaSettings } from '#messaging';
import { integer, setting } from '#service/options';
import { alertOptions, type AlertSettings, alertSettings } from './alerts/options.js';

export interface ProjectionSettings {
  /** Without it, the module provides DELIVERY_SINK itself. */
  readonly kafka?: KafkaSettings;
  /** Without it, the one that the database has. */
  readonly profile?: Profile;
  /** Without it, frames are kept for ever. */
  readonly retentionDays?: number;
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
    setting('--retention-days <days>', 'NAVHEALTH_RETENTION_DAYS', 'drop older raw frames; their history stays', {
      parse: integer(1, 36_500),
    }),
    ...alertOptions(),
  ];
}

export function projectionSettings(values: OptionValues): ProjectionSettings {
  return {
    kafka: kafkaSettings(values),
    profile: values.profile,
    retentionDays: values.retentionDays,
    alerts: alertSettings(values),
  };
}
