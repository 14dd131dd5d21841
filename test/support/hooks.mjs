import { runCleanups } from './scratch.mjs';

function nameSecondTry() {
  if (this.currentTest.currentRetry() > 0) console.log(`SECOND TRY: ${this.currentTest.fullTitle()}`);
}

export const mochaHooks = { beforeEach: nameSecondTry, afterEach: runCleanups };
