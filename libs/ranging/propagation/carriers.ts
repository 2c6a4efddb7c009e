export const SPEED_OF_LIGHT = 299_792_458;

/** How many times the ionosphere delays a carrier more than it does L1: the square of the ratio of frequencies. */
export const L2_DELAY_RATIO = (154 / 120) ** 2;
export const L5_DELAY_RATIO = (154 / 115) ** 2;

/** Combines a value on L1 with one on another carrier, so that the ionosphere cancels (IS-GPS-200 20.3.3.3.3.3). */
export function ionosphereFree(onL1: number, onOther: number, delayRatio: number): number {
  return (delayRatio * onL1 - onOther) / (delayRatio - 1);
}
