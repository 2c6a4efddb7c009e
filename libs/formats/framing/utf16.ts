const ENCODINGS = ['utf-16le', 'utf-16be'] as const;
type Utf16 = (typeof ENCODINGS)[number];

const BYTE_ORDER_MARK = 0xfeff;

/** A mark alone is not enough: a binary stream that starts in mid-packet can begin with the same two bytes. */
export function utf16Encoding(head: Uint8Array): Utf16 | undefined {
  const view = new DataView(head.buffer, head.byteOffset, head.length);
  return ENCODINGS.find((encoding) => {
    const units = Array.from({ length: head.length >> 1 }, (_, at) => view.getUint16(2 * at, encoding === 'utf-16le'));
    if (units.some((unit) => unit < 0x09 || (unit > 0x0d && unit < 0x20))) return false;
    return units[0] === BYTE_ORDER_MARK || units.filter((unit) => unit < 0x7f).length > units.length / 2;
  });
}

/** For the pieces of one text, in order. */
export function utf16ToUtf8(encoding: Utf16): (bytes: Uint8Array) => Uint8Array {
  const decoder = new TextDecoder(encoding);
  const encoder = new TextEncoder();
  return (bytes) => encoder.encode(decoder.decode(bytes, { stream: true }));
}
