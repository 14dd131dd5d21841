import { Editor } from './editor.mjs';
import { sharedNodeRed } from './node-red.mjs';
import { sharedBrowser } from './shared-browser.mjs';

/**
 * One Node-RED, browser and editor for all the tests of a suite, because the editor takes seconds of CPU time to load.
 * `openEditor(nodes)` gives the editor with those nodes deployed, and `visit` opens another page until the test ends.
 */
export function sharedEditor(options) {
  let editor;
  // Before Node-RED is emptied. A test that failed may have left a dialog open.
  afterEach(async function () {
    if (this.currentTest.isPassed()) return editor?.clear();
    await editor?.page.close();
    editor = undefined;
  });
  const [red, visit] = [sharedNodeRed(options), sharedBrowser()];
  // The editor's page outlasts the test that opens it.
  const visitAndStay = (url) => visit(url, undefined, undefined, () => {});

  async function openEditor(nodes = [{ id: 'main', type: 'tab', label: 'Mine' }]) {
    if (editor) await editor.load(nodes);
    else editor = await red.deploy(nodes).then(() => Editor.open(visitAndStay, red));
    return editor;
  }

  return { red, openEditor, visit };
}
