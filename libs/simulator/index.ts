export { chance } from './chance.js';
export {
  type Fault,
  FAULT_KINDS,
  SATELLITE_FAULTS,
  type SatelliteFault,
  type SatelliteFaultKind,
  STATION_FAULTS,
  type StationFault,
  type StationFaultKind,
} from './faults.js';
export {
  type RangedObservation,
  type SimulatedObservation,
  type SimulatedStation,
  spreadStations,
} from './receiver.js';
export type { SimulatedSatellite } from './satellites.js';
export * from './simulation.js';
export * from './writers/range-writer.js';
export * from './writers/writer.js';
