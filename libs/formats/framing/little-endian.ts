// A DataView for each chunk or packet would cost more than the packet's whole decoding.

const scratch = new DataView(new ArrayBuffer(8));

export function uint16(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8);
}

export function int32(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
}

export function uint32(bytes: Uint8Array, at: number): number {
  return int32(bytes, at) >>> 0;
}

export function float32(bytes: Uint8Array, at: number): number {
  scratch.setInt32(0, int32(bytes, at), true);
  return scratch.getFloat32(0, true);
}

export function float64(bytes: Uint8Array, at: number): number {
  scratch.setInt32(0, int32(bytes, at), true);
  scratch.setInt32(4, int32(bytes, at + 4), true);
  return scratch.getFloat64(0, true);
}
