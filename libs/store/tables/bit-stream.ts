/** Appends fields of up to 30 bits, most significant bit first. */
export class BitWriter {
  private readonly bytes: number[] = [];
  /** Bits of the last byte that are not used yet. */
  private free = 0;

  write(value: number, length: number): void {
    const { bytes } = this;
    for (let left = length; left > 0;) {
      if (this.free === 0) {
        bytes.push(0);
        this.free = 8;
      }
      const taken = Math.min(left, this.free);
      left -= taken;
      this.free -= taken;
      bytes[bytes.length - 1] |= ((value >>> left) & ((1 << taken) - 1)) << this.free;
    }
  }

  /** Returns the flag, so that the caller can write what it announces. */
  flag(isSet: boolean): boolean {
    this.write(isSet ? 1 : 0, 1);
    return isSet;
  }

  /** A whole number below 2 ** 53, in four bits for each three that it has. */
  count(value: number): void {
    let rest = value;
    do {
      this.write(rest % 8, 3);
      rest = Math.floor(rest / 8);
    } while (this.flag(rest > 0));
  }

  finish(): Uint8Array {
    return new Uint8Array(this.bytes);
  }
}

export class BitReader {
  private position = 0;

  constructor(private readonly bytes: Uint8Array) {}

  read(length: number): number {
    if (this.position + length > this.bytes.length * 8) throw new RangeError('Packed data ends too early.');
    let value = 0;
    for (let left = length; left > 0;) {
      const available = 8 - (this.position & 7);
      const taken = Math.min(left, available);
      value = (value << taken) | ((this.bytes[this.position >> 3] >> (available - taken)) & ((1 << taken) - 1));
      this.position += taken;
      left -= taken;
    }
    return value;
  }

  flag(): boolean {
    return this.read(1) === 1;
  }

  count(): number {
    let value = this.read(3);
    for (let scale = 8; this.flag(); scale *= 8) value += this.read(3) * scale;
    return value;
  }
}
