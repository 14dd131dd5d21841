import { readdirSync } from 'node:fs';
import { dataOf, ownDataOf } from '../support/tree.mjs';
import { median } from '../support/report.mjs';

/** By how much the last third of a run may lie above the middle third. The first is left to warming up. */
const ALLOWED = { heap: 3, memory: 25, tree: 25, descriptors: 4, processes: 1, temporaryFiles: 2 };
const LABELS = {
  heap: 'heap and buffers after a collection, MB',
  memory: "Node-RED's anonymous memory, MB",
  tree: 'with its children, MB',
  descriptors: 'descriptors, less one for each listener',
  processes: 'child processes',
  temporaryFiles: 'temporary files',
};

/** What a Node-RED holds as time goes by. `temporary` is its TMPDIR. */
export class Trend {
  #samples = [];

  constructor(red, temporary) {
    Object.assign(this, { red, temporary });
  }

  async sample() {
    const { red } = this;
    const { memory, descriptors } = await red.ask('usage');
    const states = await (await fetch(`${red.url}/airchain/nodes`)).json();
    const listeners = states.reduce((sum, state) => sum + (state.type === 'radio-mount' ? state.listeners : 0), 0);
    this.#samples.push({
      heap: memory / 2 ** 20,
      memory: ownDataOf(red.child.pid),
      tree: dataOf(red.child.pid),
      descriptors: descriptors - listeners,
      processes: red.children.length,
      temporaryFiles: readdirSync(this.temporary, { recursive: true }).length,
    });
  }

  /** Prints the median of each third, and gives what has grown. */
  report() {
    const third = Math.floor(this.#samples.length / 3);
    return Object.entries(LABELS).flatMap(([key, label]) => {
      const thirds = [0, 1, 2].map((part) =>
        median(this.#samples.slice(part * third, (part + 1) * third).map((each) => each[key])),
      );
      console.log(
        `  ${label.padEnd(42)}${thirds.map((value) => String(Number(value.toFixed(1))).padStart(8)).join('')}`,
      );
      return thirds[2] - thirds[1] <= ALLOWED[key] ? [] : `${label} grew`;
    });
  }
}
