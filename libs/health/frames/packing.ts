import { type Bits, FRAME_BITS, FRAME_SECONDS, type GpsTime, WORD_BITS, zeroBits } from '#gps';
import { BitReader, BitWriter } from './bit-stream.js';
import type { BlockAddress, Copy } from './blocks.js';
import { unpackFirstForm } from './first-packing.js';
import { contentOfFrame, contentWordBits, frameOfContent } from './frame-content.js';
import { NO_STATIONS, type StationSet } from '../model/stations.js';

// The stored form of a block's frames, as a stream of bits: MARKER, the count of copies, and for each copy
//   a flag if it is unusual, and then its second in the block (8 bits), `valid`, its label (2 bits) and whether it is
//     stored whole. A usual copy is valid, rightly labelled, one slot after the copy before, and stored as its content;
//   how many copies back its model is (5 bits; 0 for a model of zeros);
//   a flag if it differs from the model, and then for each word a flag if that differs, and then the word;
//   a flag if its stations differ from those of the copy before, and then the difference.
// So a repeated message takes one byte.

/** The form of version 0.1.0 begins with a second in the block, which is less. */
const MARKER = 0xff;
const DISTANCE_BITS = 5;
const LABELS = [undefined, 'prn', 'time'] as const;

export function packCopies(start: GpsTime, copies: readonly Copy[]): Uint8Array {
  const writer = new BitWriter();
  writer.write(MARKER, 8);
  writer.count(copies.length);
  const earlier: Bits[] = [];
  let [nextTime, lastStations] = [start, NO_STATIONS];
  for (const { signal, bits, valid, time, mislabelled, stations } of copies) {
    const content = contentOfFrame(signal, bits, time);
    if (writer.flag(time !== nextTime || !valid || mislabelled !== undefined || !content)) {
      writer.write(time - start, 8);
      writer.flag(valid);
      writer.write(LABELS.indexOf(mislabelled), 2);
      writer.flag(!content);
    }
    writeWords(writer, content ?? bits, content ? contentWordBits(signal) : WORD_BITS, earlier);
    if (writer.flag(stations !== lastStations)) writeStations(writer, stations ^ lastStations);
    earlier.push(content ?? bits);
    nextTime = time + FRAME_SECONDS[signal];
    lastStations = stations;
  }
  return writer.finish();
}

export function unpackCopies(address: BlockAddress, packed: Uint8Array): Copy[] {
  if (packed[0] !== MARKER) return unpackFirstForm(address, packed);
  const { signal, start } = address;
  const reader = new BitReader(packed.subarray(1));
  const zeros = zeroBits(FRAME_BITS[signal]);
  const earlier: Bits[] = [];
  const copies: Copy[] = [];
  let [time, stations] = [start, NO_STATIONS];
  for (let left = reader.count(); left > 0; left--, time += FRAME_SECONDS[signal]) {
    const isUnusual = reader.flag();
    if (isUnusual) time = start + reader.read(8);
    const valid = !isUnusual || reader.flag();
    const mislabelled = isUnusual ? LABELS[reader.read(2)] : undefined;
    const isWhole = isUnusual && reader.flag();
    const distance = reader.read(DISTANCE_BITS);
    const model = distance === 0 ? zeros : earlier[earlier.length - distance];
    const words = readWords(reader, model, isWhole ? WORD_BITS : contentWordBits(signal));
    if (reader.flag()) stations ^= readStations(reader);
    earlier.push(words);
    const bits = isWhole ? words.slice() : frameOfContent(signal, words, time);
    copies.push({ signal, bits, valid, time, mislabelled, stations });
  }
  return copies;
}

/** The model is the earlier copy that has most words in common with this one. */
function writeWords(writer: BitWriter, words: Bits, wordBits: number, earlier: readonly Bits[]): void {
  let [best, fewest] = [0, 0];
  for (const word of words) if (word !== 0) fewest++;
  const furthest = Math.min(earlier.length, 2 ** DISTANCE_BITS - 1);
  for (let distance = 1; distance <= furthest && fewest > 0; distance++) {
    const model = earlier[earlier.length - distance];
    let differing = 0;
    for (let word = 0; word < words.length && differing < fewest; word++) if (words[word] !== model[word]) differing++;
    if (differing < fewest) [best, fewest] = [distance, differing];
  }
  writer.write(best, DISTANCE_BITS);
  if (!writer.flag(fewest > 0)) return;
  for (let word = 0; word < words.length; word++) {
    const modelWord = best === 0 ? 0 : earlier[earlier.length - best][word];
    if (writer.flag(words[word] !== modelWord)) writer.write(words[word], wordBits);
  }
}

function readWords(reader: BitReader, model: Bits, wordBits: number): Bits {
  return reader.flag() ? model.map((word) => (reader.flag() ? reader.read(wordBits) : word)) : model;
}

/** The count of its groups of 16 stations, and for each, the highest first, a flag if it has any and then the group. */
function writeStations(writer: BitWriter, stations: StationSet): void {
  const hex = stations.toString(16);
  const groups = Math.ceil(hex.length / 4);
  writer.count(groups);
  for (let end = hex.length - 4 * (groups - 1); end <= hex.length; end += 4) {
    const group = parseInt(hex.slice(Math.max(0, end - 4), end), 16);
    if (writer.flag(group !== 0)) writer.write(group, 16);
  }
}

function readStations(reader: BitReader): StationSet {
  let hex = '0x';
  for (let left = reader.count(); left > 0; left--)
    hex += reader.flag() ? reader.read(16).toString(16).padStart(4, '0') : '0000';
  return BigInt(hex);
}
