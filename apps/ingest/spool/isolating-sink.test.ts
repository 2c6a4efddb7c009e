import { expect, test } from 'vitest';
import { decodeDeliveries } from '#messaging';
import { delivery, distinct, numbersIn, upTo } from '../deliveries.testkit.js';
import { RefusedError } from '../failures/refused.js';
import { IsolatingSink } from './isolating-sink.js';

async function publishFailingWith(code) {
  const arrived = [];
  const sink = new IsolatingSink({
    async publish(deliveries) {
      if (numbersIn(deliveries).includes(500)) throw Object.assign(new Error('no'), { code });
      arrived.push(...numbersIn(deliveries));
    },
  });
  return { arrived, error: await sink.publish([delivery(0, 2000)]).catch((error) => error) };
}

test('content that is refused takes only its own message with it', async () => {
  const { arrived, error } = await publishFailingWith('22003');
  expect(error.forGood).toHaveLength(1);
  expect(distinct([...arrived, ...numbersIn(decodeDeliveries(error.forGood[0]))])).toEqual(upTo(2000));
});

test.each(['53100', '57P01', 'ECONNRESET', undefined])('a failure with code %s sets nothing aside', async (code) => {
  const { arrived, error } = await publishFailingWith(code);
  expect([arrived, error.message]).toEqual([[], 'no']);
  expect(error).not.toBeInstanceOf(RefusedError);
});
