import { Editor, openBrowser } from './editor.mjs';
import { sharedNodeRed } from './node-red.mjs';
import { afterTest } from './scratch.mjs';

/**
 * One Node-RED, browser and editor for all the tests of a suite, because the editor takes seconds of CPU time to load.
 * `openEditor(nodes)` gives the editor with those nodes deployed, and `visit` opens another page until the test ends.
 */
export function sharedEditor() {
  let openPage, closeBrowser, editor;
  // Before Node-RED is emptied. A test that failed may have left a dialog open.
  afterEach(async function () {
    if (this.currentTest.isPassed()) return editor?.clear();
    await editor?.page.close();
    editor = undefined;
  });
  const red = sharedNodeRed();
  before(async function () {
    openPage = await openBrowser(this, [], (close) => (closeBrowser = close));
  });
  after(() => closeBrowser?.());

  async function openEditor(nodes = [{ id: 'main', type: 'tab', label: 'Mine' }]) {
    if (editor) await editor.load(nodes);
    else editor = await red.deploy(nodes).then(() => Editor.open(openPage, red));
    return editor;
  }

  async function visit(...args) {
    const page = await openPage(...args);
    afterTest(() => page.close());
    return page;
  }

  return { red, openEditor, visit };
}
