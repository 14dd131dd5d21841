import type { Input } from '../stream/source';
import { Selector } from './selector';

/** Plays the first input that is ready. */
export class Fallback extends Selector {
  protected candidates(): readonly Input[] {
    return this.inputs();
  }
}
