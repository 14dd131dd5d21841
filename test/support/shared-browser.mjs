import { openBrowser } from './editor.mjs';
import { afterTest } from './scratch.mjs';

/** One Chromium for all the tests of a suite. Gives a function that opens a page, which is closed after the test. */
export function sharedBrowser() {
  let openPage, closeBrowser;
  before(async function () {
    openPage = await openBrowser(this, [], (close) => (closeBrowser = close));
  });
  after(() => closeBrowser?.());

  return async (url, viewport, options, onEnd = afterTest) => {
    const page = await openPage(url, viewport, options);
    onEnd(() => page.close());
    return page;
  };
}
