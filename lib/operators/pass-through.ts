import type { Frame } from '../stream/frame';
import type { Demand, Input, Source } from '../stream/source';

/** An operator that gives one frame for each that it reads. */
export abstract class PassThrough<Settings> implements Source {
  constructor(
    protected readonly input: Input,
    protected settings: Settings,
  ) {}

  protected abstract process(frame: Frame): Frame | Promise<Frame>;

  update(settings: Settings): void {
    this.settings = settings;
  }

  ready(demand: Demand): Promise<boolean> {
    return this.input.ready(demand);
  }

  async read(demand: Demand): Promise<Frame | null> {
    const frame = await this.input.read(demand);
    return frame && this.process(frame);
  }
}
