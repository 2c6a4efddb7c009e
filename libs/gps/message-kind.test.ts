import fc from 'fast-check';
import { expect, test } from 'vitest';
import { WORD_MASK } from './bits.js';
import { cnavHeader } from './cnav.js';
import { lnavData } from './lnav-parity.js';
import { lnavHeader } from './lnav.js';
import {
  cnavMessageType,
  cnavPrn,
  cnavTow,
  hasCnavAlert,
  hasLnavAlert,
  lnavSubframe,
  lnavTow,
} from './message-kind.js';

test('the quick readers of a header agree with its layout', () => {
  const words = fc.array(fc.noBias(fc.nat(WORD_MASK)), { minLength: 10, maxLength: 10 });
  fc.assert(
    fc.property(words, (bits) => {
      expect(lnavHeader.read(lnavData(bits))).toMatchObject({
        tow: lnavTow(bits),
        alert: Number(hasLnavAlert(bits)),
        subframe: lnavSubframe(bits),
      });
      expect(cnavHeader.read(bits)).toMatchObject({
        prn: cnavPrn(bits),
        messageType: cnavMessageType(bits),
        tow: cnavTow(bits),
        alert: Number(hasCnavAlert(bits)),
      });
    }),
    { seed: 200 },
  );
});
