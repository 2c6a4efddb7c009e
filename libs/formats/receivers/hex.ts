const DIGITS = Int8Array.from({ length: 128 }, (_, code) =>
  '0123456789abcdef'.indexOf(String.fromCharCode(code).toLowerCase()),
);

/** Undefined unless the text is whole bytes of hex. */
export function bytesFromHex(hex: string): number[] | undefined {
  const bytes: number[] = [];
  for (let at = 0; at < hex.length; at += 2) {
    const byte = (digitAt(hex, at) << 4) | digitAt(hex, at + 1);
    if (byte < 0) return undefined;
    bytes.push(byte);
  }
  return bytes;
}

function digitAt(hex: string, at: number): number {
  const code = hex.charCodeAt(at);
  return code < DIGITS.length ? DIGITS[code] : -1;
}
