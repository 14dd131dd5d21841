import type { Frame } from './frame';

/** Gain for a fade that is `x` of the way in, from 0 to 1. A fade-out runs it backwards. */
export type Curve = (x: number) => number;

export const CURVES = {
  sin: (x: number): number => (1 + Math.sin((x - 0.5) * Math.PI)) / 2,
  lin: (x: number): number => x,
  log: (x: number): number => Math.log(1 + 10 * x) / Math.log(11),
  exp: (x: number): number => (Math.exp(3 * x) - 1) / (Math.exp(3) - 1),
  power: (x: number): number => Math.sin((x * Math.PI) / 2),
} as const satisfies Record<string, Curve>;

export type CurveName = keyof typeof CURVES;

export function curveNamed(name: string | undefined): Curve | undefined {
  const key = name?.toLowerCase();
  return key !== undefined && Object.hasOwn(CURVES, key) ? CURVES[key as CurveName] : undefined;
}

/** A fade in progress: each sample moves `x` by `step`, and it stops at 0 and at 1. */
export interface Ramp {
  readonly curve: Curve;
  x: number;
  step: number;
}

/** Adds the frames, end to end and faded, to the start of `mix`, and moves the ramp on. */
export function addFaded(mix: Float32Array, frames: readonly Frame[], ramp: Ramp): void {
  let target = 0;
  for (const { data, format } of frames) {
    for (let source = 0; source < data.length;) {
      const gain = ramp.curve(ramp.x);
      ramp.x = Math.min(1, Math.max(0, ramp.x + ramp.step));
      for (let channel = 0; channel < format.channels; channel++) {
        mix[target++]! += data[source++]! * gain;
      }
    }
  }
}
