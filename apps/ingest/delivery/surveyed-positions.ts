import { type Ecef, HOUR_SECONDS } from '#gps';
import type { Delivery, Observation } from '#health';

/**
 * For one input: puts the positions of the stations file in place of the receivers' own. Each is dated by the hour of
 * the station's frames, so the same frames give the same positions however they arrive.
 */
export function withSurveyedPositions(positions: ReadonlyMap<string, Ecef>): (delivery: Delivery) => Delivery {
  const lastHours = new Map<string, number>();
  return (delivery) => {
    if (positions.size === 0) return delivery;
    const observations: Observation[] = [];
    for (const observation of delivery.observations) {
      const { station } = observation;
      const position = positions.get(station);
      if (position && observation.type === 'position') continue;
      if (position && observation.type === 'frame' && observation.valid && !observation.mislabelled) {
        const time = observation.time - (observation.time % HOUR_SECONDS);
        if (lastHours.get(station) !== time) observations.push({ type: 'position', station, time, position });
        lastHours.set(station, time);
      }
      observations.push(observation);
    }
    return { ...delivery, observations };
  };
}
