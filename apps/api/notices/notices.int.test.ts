import { afterAll, beforeAll, expect, test } from 'vitest';
import { noticePageSchema } from '#contract';
import { formatUtc } from '#gps';
import { present, START, startApi } from '../api.testkit.js';

const SOON = present() + 5 * 86_400;
const NOTICES = [
  { number: 2024003, kind: 'UNUSABLE', reference: 2024001, prn: 5, svn: 50, start: START, stop: START + 600 },
  { number: 2024002, kind: 'GENERAL' },
  { number: 2024001, kind: 'UNUSUFN', prn: 5, svn: 50, issued: START + 60, start: START },
  { number: 2024004, kind: 'FCSTDV', prn: 6, svn: 67, issued: present(), start: SOON, stop: SOON + 600 },
];

let api: Awaited<ReturnType<typeof startApi>>;

const page = async (query = '') => noticePageSchema.parse(await api.get(`/v1/notices?${query}`));
const numbers = async (query: string) => (await page(query)).items.map(({ number }) => number);

beforeAll(async () => {
  api = await startApi();
  for (const notice of NOTICES)
    await api.commit([{ type: 'notice', station: 'nanu', notice: { ...notice, text: 'x' } }]);
});
afterAll(() => api.close());

test('lists each chain once, newest first, upcoming ones too', async () => {
  expect((await page()).items).toMatchObject([
    { number: 2024004, state: 'forecast', upcoming: true, scheduled: true, block: 'IIF' },
    { number: 2024002, state: 'information', prn: null, from: null },
    {
      number: 2024001,
      state: 'ended',
      to: formatUtc(START + 600),
      notices: [{ kind: 'UNUSUFN' }, { kind: 'UNUSABLE' }],
    },
  ]);
});

test('filters and pages', async () => {
  expect(await numbers('prn=G05')).toEqual([2024001]);
  expect(await numbers('state=forecast')).toEqual([2024004]);
  expect(await numbers(`from=${formatUtc(START + 600)}`)).toEqual([2024004]);
  expect(await numbers(`to=${formatUtc(START + 1)}`)).toEqual([2024001]);
  expect(await numbers('knownAt=2020-01-01')).toEqual([]);
  const { next } = await page('limit=2');
  expect(await page(`limit=2&after=${next}`)).toMatchObject({ items: [{ number: 2024001 }], next: null });
});
