import type { Refusal } from './api-data';

/** An answer for the presenter. Any other error may hold a path, so it goes only to the station's log. */
export class Refused extends Error {
  constructor(
    readonly reason: Refusal,
    /** A number for the page's message. */
    readonly value?: number,
  ) {
    super(reason);
  }
}

/** Gives a value that a request needs, such as a node that may not be chosen. */
export function needed<T>(value: T | undefined): T {
  if (value === undefined) throw new Refused('unknown');
  return value;
}
