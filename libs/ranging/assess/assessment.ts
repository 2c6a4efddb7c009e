import { EVERY_PRN, type GpsTime } from '#gps';
import {
  type AssessmentResult,
  blockStart,
  type Evidence,
  Fleet,
  type FrameReceived,
  FUTURE_TOLERANCE_SECONDS,
  type Period,
  PooledObservations,
  type StationLocated,
} from '#health';
import { type Accuracy, AccuracyTally } from '../accuracy/accuracy.js';
import { assignmentsOf } from '../accuracy/assignments.js';
import { fullerEpoch, samplesOf } from '../accuracy/samples.js';
import { modernSteps, notableCutovers } from '../accuracy/modern-steps.js';
import { compareSteps, ephemerisSteps, type Step } from '../accuracy/steps.js';
import { ionosphereIn, isIonospherePage, setsOfArchive, setsOfClaim } from '../model/broadcast.js';
import {
  type AntennaRead,
  EPOCH_SECONDS,
  type EpochMeasured,
  epochSecond,
  epochSlot,
  type IonosphereRead,
  type PreciseEpochRead,
  type RangingInput,
} from '../model/inputs.js';
import { MODERN_SIGNALS, modernSetsOfArchive, modernSetsOfClaim } from '../model/modern-sets.js';
import { keepEpoch, packEpoch } from '../model/packing.js';
import { SetsInForce } from '../model/sets.js';
import { type StationEpoch, stationEpochs } from '../residuals/station-epochs.js';
import { ionosphereFor, positionFor } from '../residuals/surroundings.js';
import { PassFold } from '../dropouts/passes.js';
import { findDropouts } from '../dropouts/dropouts.js';
import { foldStation, MEASURED_SECONDS, type StationProblem } from '../states/station-fold.js';
import { type RangingInterval, type SiteOf, voteRanging } from '../states/vote.js';
import { ResidualTally, type StationFigures } from './tally.js';

export interface RangingResult {
  /** The result of the health rules, with the `untrackable` alarms that the pseudoranges witness. */
  readonly health: AssessmentResult;
  /** By satellite, then time. Each satellite's run from the first epoch of any station to the end of the last. */
  readonly intervals: readonly RangingInterval[];
  /** By name. */
  readonly stations: readonly (StationFigures & { station: string; problems: readonly StationProblem[] })[];
  readonly steps: readonly Step[];
  /** Given precise orbits. */
  readonly accuracy: Accuracy | undefined;
  /** A station's residuals in time order. They are worked out again, since keeping them would take much memory. */
  epochsOf(station: string): Iterable<StationEpoch>;
}

/** Judges the ranges in a set of inputs in memory, by the same functions as the server. Their order does not matter. */
export class RangingAssessment {
  /** By station, then by slot. */
  private readonly epochs = new Map<string, Map<number, Uint8Array>>();
  private measured: Period = { from: Infinity, to: -Infinity };
  private readonly positions: StationLocated[] = [];
  private readonly ionosphere: IonosphereRead[] = [];
  /** They are read only if there are pseudoranges. */
  private readonly ionospherePages: FrameReceived[] = [];
  private readonly precise = new Map<GpsTime, PreciseEpochRead>();
  private readonly antennas: AntennaRead[] = [];

  /** Epochs dated after `now` are not judged. */
  constructor(private readonly now: GpsTime = Infinity) {}

  /** Takes the same observations as the health rules, for the positions and ionosphere models among them. */
  observe(observations: readonly Evidence[]): void {
    for (const observation of observations) {
      if (observation.type === 'position') this.positions.push(observation);
      else if (observation.type === 'frame' && isIonospherePage(observation)) this.ionospherePages.push(observation);
    }
  }

  add(input: RangingInput): void {
    switch (input.type) {
      case 'epoch':
        if (input.time <= this.now + FUTURE_TOLERANCE_SECONDS) this.addEpoch(input);
        break;
      case 'precise':
        this.precise.set(input.time, fullerEpoch(input, this.precise.get(input.time)));
        break;
      case 'ionosphere':
        this.ionosphere.push(input);
        break;
      case 'antenna':
        this.antennas.push(input);
    }
  }

  /** `health` is the result of the health rules on the same observations. It gives the data sets and the sites. */
  finish(health: AssessmentResult): RangingResult {
    const { copiesAt } = health;
    if (this.epochs.size > 0)
      for (const model of ionosphereIn(new PooledObservations(this.ionospherePages.splice(0))))
        this.ionosphere.push(model);
    const claims = health.claims.filter((claim) => claim.kind === 'data_set');
    const sets = new SetsInForce([
      ...claims.flatMap((claim) => setsOfClaim(claim, copiesAt)),
      ...EVERY_PRN.flatMap((prn) => health.setsInForce(prn, 'L1CA').flatMap(setsOfArchive)),
    ]);
    const archived = new Set(health.records.filter(({ message }) => message !== 'LNAV').map(({ prn }) => prn));
    const modern = [...archived]
      .flatMap((prn) =>
        MODERN_SIGNALS.flatMap((signal) =>
          health.setsInForce(prn, signal).flatMap((set) => modernSetsOfArchive(set, signal)),
        ),
      )
      .concat(claims.flatMap(modernSetsOfClaim));
    const epochsOf = (station: string): Iterable<StationEpoch> => this.epochsOf(station, sets);
    const stations = [...this.epochs.keys()].sort().map((station) => {
      const [tally, tracking] = [new ResidualTally(), new PassFold(sets)];
      const epochs = tracking.passing(tally.passing(epochsOf(station)));
      const { readings, problems } = foldStation(station, this.measured, epochs);
      const passes = tracking.passes.map((pass) => ({ station, pass }));
      return { readings, passes, report: { station, ...tally.figures(), problems } };
    });
    const siteOf: SiteOf = (station, time) => health.siteMap.at(time).siteOf(station);
    const readings = stations.flatMap((station) => station.readings);
    const intervals = (stations.length === 0 ? [] : sets.prns).flatMap((prn) => {
      const own = readings.filter((reading) => reading.prn === prn);
      return voteRanging(prn, this.measured, own, siteOf);
    });
    const passes = stations.flatMap((station) => station.passes);
    const dropouts = (stations.length < 2 ? [] : sets.prns).flatMap((prn) => {
      const own = passes.filter(({ pass }) => pass.prn === prn);
      return findDropouts(prn, this.measured, own, siteOf).dropouts;
    });
    return {
      health: health.withDropouts(dropouts),
      intervals,
      stations: stations.map(({ report }) => report),
      steps: [
        ...sets.prns.flatMap((prn) => ephemerisSteps(sets.of(prn))),
        ...modernSteps(notableCutovers(modern), copiesAt),
      ].sort(compareSteps),
      accuracy: this.precise.size > 0 ? this.accuracyOf(sets) : undefined,
      epochsOf,
    };
  }

  private accuracyOf(sets: SetsInForce): Accuracy {
    const tally = new AccuracyTally(new Fleet([], assignmentsOf(this.antennas)));
    const epochs = [...this.precise.values()].sort((a, b) => a.time - b.time);
    for (const epoch of epochs) tally.add(samplesOf(epoch, sets, this.antennas));
    return tally.finish();
  }

  private addEpoch(epoch: EpochMeasured): void {
    const slots = this.epochs.get(epoch.station) ?? new Map<number, Uint8Array>();
    this.epochs.set(epoch.station, slots);
    keepEpoch(slots, epochSlot(epoch.time), packEpoch(epoch));
    const { from, to } = this.measured;
    const time = epochSecond(epoch.time);
    this.measured = { from: Math.min(from, time), to: Math.max(to, time + MEASURED_SECONDS) };
  }

  private *epochsOf(station: string, sets: SetsInForce): Generator<StationEpoch> {
    const blocks = new Map<GpsTime, Uint8Array[]>();
    const slots = this.epochs.get(station) ?? new Map<number, Uint8Array>();
    for (const slot of Float64Array.from(slots.keys()).sort()) {
      const packed = slots.get(slot) as Uint8Array;
      const block = blockStart(slot * EPOCH_SECONDS);
      (blocks.get(block) ?? blocks.set(block, []).get(block))?.push(packed);
    }
    const reports = this.positions.filter((report) => report.station === station);
    const models = this.ionosphere.filter((model) => model.station === station);
    for (const [block, packed] of blocks) {
      const ionosphere = ionosphereFor(block, models, this.ionosphere);
      yield* stationEpochs(packed, sets, { position: positionFor(block, reports), ionosphere });
    }
  }
}
