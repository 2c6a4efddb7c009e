import { LAST_STORABLE_TIME } from '#formats';
import { type Ecef, type GpsTime, HOUR_SECONDS } from '#gps';
import type { Observation } from '#health';
import type { RangedDelivery } from '#ranging';

/**
 * For one input: puts the positions of the stations file in place of the receivers' own. Each is dated by the hour of
 * the station's frames or pseudoranges, so the same data give the same positions however they arrive.
 */
export function withSurveyedPositions(
  positions: ReadonlyMap<string, Ecef>,
): (delivery: RangedDelivery) => RangedDelivery {
  let hours: Map<string, number> | undefined;
  return (delivery) => {
    if (positions.size === 0) return delivery;
    const lastHours = (hours ??= new Map<string, number>());
    const observations: Observation[] = [];
    const locate = (station: string, heard: GpsTime): void => {
      const position = positions.get(station);
      const time = Math.floor(heard / HOUR_SECONDS) * HOUR_SECONDS;
      if (!position || lastHours.get(station) === time || time > LAST_STORABLE_TIME) return;
      lastHours.set(station, time);
      observations.push({ type: 'position', station, time, position });
    };
    for (const observation of delivery.observations) {
      const { station } = observation;
      if (observation.type === 'position' && positions.has(station)) continue;
      if (observation.type === 'frame' && observation.valid && !observation.mislabelled)
        locate(station, observation.time);
      observations.push(observation);
    }
    for (const input of delivery.ranging ?? []) if (input.type === 'epoch') locate(input.station, input.time);
    return { ...delivery, observations };
  };
}
