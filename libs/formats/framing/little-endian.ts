// Single fields are put together from their bytes. A loop over a packet's words takes `viewOf`.

const scratch = new DataView(new ArrayBuffer(8));

let viewed: Uint8Array | undefined;
let view: DataView = scratch;

/** Making a view costs as much as decoding a packet, so the packets of one chunk share it. */
export function viewOf(bytes: Uint8Array): DataView {
  if (bytes !== viewed) view = new DataView((viewed = bytes).buffer, bytes.byteOffset, bytes.length);
  return view;
}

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
