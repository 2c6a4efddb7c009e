export * from './public.js';
export { toiSymbols } from './receivers/l1c-symbols.js';
export * from './writers.js';
export { EPHEMERIS_BYTES, gpsEphemeris, POSITION_BYTES, stationPosition } from './archive/rtcm-messages.js';
export { LAST_STORABLE_TIME } from './model/storable.js';
