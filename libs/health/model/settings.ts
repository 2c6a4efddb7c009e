/** Goes up whenever the same evidence would get another verdict. A database is then judged again. */
export const RULES_VERSION = 2;

export const PROFILES = ['is-gps', 'sps-ps'] as const;
export type Profile = (typeof PROFILES)[number];

/** The choices that a deployment makes about the rules. History depends on them. */
export interface RuleSettings {
  readonly profile: Profile;
  /** How long a verdict holds after the last reported slot. */
  readonly holdSeconds: number;
}

/** The default of `holdSeconds`, and its limits. */
export const HOLD_SECONDS = 120;
export const MIN_HOLD_SECONDS = 30;
export const MAX_HOLD_SECONDS = 300;
