import { expect, test } from 'vitest';
import { writeBits, zeroBits } from './bits.js';
import { cnavHeader, sealCnav } from './cnav.js';
import { decodeFrame } from './decode.js';
import { checkFrame } from './frame.js';

/** Each field as first bit, length and value, from the text of IS-GPS-200N 30.3.3.10.1. */
function decoded(...fields: number[][]) {
  const bits = zeroBits(300);
  cnavHeader.write(bits, { preamble: 0x8b, prn: 4, messageType: 40 });
  for (const [first, length, value] of fields) writeBits(bits, first, length, value);
  return decodeFrame(checkFrame('L5', sealCnav(bits)), 0);
}

test('type 40 gives its promises in their units, and the satellites that they are for', () => {
  const fields = [[39, 4, 4], [43, 13, 2400], [56, 6, 3], [62, 4, 9], [66, 4, 6], [70, 4, 15], [74, 4, 5], [78, 4, 10], [82, 4, 5], [86, 3, 2], [89, 1, 1], [93, 1, 1], [151, 1, 1]]; // prettier-ignore
  expect(decoded(...fields).integritySupport).toEqual({
    ...{ constellation: 'GPS', effectiveWeek: 2400, effectiveTow: 43_200, correlationHours: 2.1 },
    ...{ nominalBiasMetres: 0.75, nominalBiasFactor: 2, satelliteFaultsPerHour: 1e-5 },
    ...{ constellationFaultProbability: 3.16e-8, meanFaultHours: 1, serviceLevel: 3, satellites: [1, 5, 63] },
  });
});

test('a reserved value is no number', () => {
  expect(decoded([62, 4, 15], [74, 4, 15], [78, 4, 15], [86, 3, 4]).integritySupport).toMatchObject({
    ...{ constellation: null, correlationHours: null, satelliteFaultsPerHour: null },
    ...{ constellationFaultProbability: null, serviceLevel: null },
  });
});
