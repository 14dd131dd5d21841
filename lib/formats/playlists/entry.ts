import type { Annotated } from '../annotate';

/** One entry of a playlist, as it is written there. */
export interface Listed extends Annotated {
  readonly line: number;
  /** It begins with #, so it is an entry only if there is such a file. */
  readonly mayBeComment?: boolean;
  /** Set for an episode of a feed: when it came out, or NaN if the feed does not say. */
  readonly published?: number;
}

/** Tells of a line that is left out, and why. */
export type Complain = (line: number, cause: string) => void;

/** Parsers are generators, so that their caller can let audio flow between entries. */
export type Parser = (text: string, complain: Complain, withComments?: boolean) => Iterable<Listed>;
