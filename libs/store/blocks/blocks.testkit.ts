import { addCopy, blockKey, type Copy, type DatedFrame, type StationSet } from '#health';

/** Gathers frames into blocks, by `blockKey`. */
export function addFrame(blocks: Map<number, Copy[]>, frame: DatedFrame, station: StationSet): void {
  const key = blockKey(frame.prn, frame.signal, frame.time);
  let copies = blocks.get(key);
  if (!copies) blocks.set(key, (copies = []));
  addCopy(copies, frame, station);
}
