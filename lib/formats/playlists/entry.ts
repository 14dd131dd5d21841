import type { Annotated } from '../annotate';

/** One entry of a playlist, as it is written there. */
export interface Listed extends Annotated {
  readonly line: number;
  /** It begins with #, so it is an entry only if there is such a file. */
  readonly mayBeComment?: boolean;
}

/** Tells of a line that is left out, and why. */
export type Complain = (line: number, cause: string) => void;

/** Parsers are generators, so that their caller can let audio flow between entries. */
export type Parser = (text: string, complain: Complain, withComments?: boolean) => Iterable<Listed>;
