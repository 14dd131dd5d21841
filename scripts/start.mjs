// `npm start [-- music]`: runs Node-RED on loopback, with the starter flow until the user has one of their own.
import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { inProject, ROOT } from './paths.mjs';

const MUSIC_VARIABLE = '${AIRCHAIN_MUSIC}';
const require = createRequire(import.meta.url);
const home = resolve(process.env.AIRCHAIN_HOME ?? inProject('.airchain'));
const flowFile = join(home, 'flows.json');
const editorPort = Number(process.env.PORT ?? 1880);
const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

function stop(problem) {
  console.error(problem);
  process.exit(1);
}

function prepareHome() {
  const { name } = readJson(inProject('package.json'));
  const link = join(home, 'node_modules', name);
  mkdirSync(dirname(link), { recursive: true });
  // Made anew, in case the project has moved.
  rmSync(link, { force: true, recursive: true });
  symlinkSync(ROOT, link, 'junction');

  const manifest = { private: true, dependencies: { [name]: `file:${ROOT}` } };
  const settings = {
    uiHost: '127.0.0.1',
    flowFilePretty: true,
    credentialSecret: randomBytes(24).toString('hex'),
    editorTheme: { palette: { categories: ['radio', 'subflows', 'common', 'function', 'network'] } },
  };
  writeOnce('package.json', JSON.stringify(manifest, null, 2));
  writeOnce('settings.js', `module.exports = ${JSON.stringify(settings, null, 2)};`);
}

function writeOnce(name, text) {
  if (!existsSync(join(home, name))) writeFileSync(join(home, name), `${text}\n`, { mode: 0o600 });
}

/** The first playlist reads a variable, so the folder can change from start to start while the flow stays. */
function prepareFlow(musicWasGiven) {
  const isNew = !existsSync(flowFile);
  const flow = readJson(isNew ? inProject('examples/First station.json') : flowFile);
  const playlists = flow.filter(({ type }) => type === 'radio-playlist');
  if ((isNew || musicWasGiven) && !playlists.some(({ source }) => source === MUSIC_VARIABLE)) {
    if (playlists.length === 0) stop(`Your flow has no playlist node to play that folder. It is in ${flowFile}.`);
    if (!isNew) console.log(`The first playlist now plays the folder that you gave, not ${playlists[0].source}.`);
    playlists[0].source = MUSIC_VARIABLE;
    writeFileSync(flowFile, JSON.stringify(flow, null, 4));
  }
  return flow;
}

function printAddresses(flow) {
  const lines = [`Editor:  http://127.0.0.1:${editorPort}/`];
  for (const server of flow.filter(({ type }) => type === 'radio-server')) {
    const base = `http://127.0.0.1:${server.port || 8000}`;
    const mounts = flow.filter((node) => node.type === 'radio-mount' && node.server === server.id);
    lines.push(`Player:  ${base}/`, ...mounts.map(({ mount }) => `Stream:  ${new URL(mount || '/radio.mp3', base)}`));
  }
  console.log(`\n${lines.map((line) => `  ${line}\n`).join('')}`);
}

// npm runs scripts in the project's folder, wherever the user was.
const music = process.argv[2] && resolve(process.env.INIT_CWD ?? '.', process.argv[2]);
if (music && !existsSync(music)) stop(`There is no file or folder at ${music}.`);
process.env.AIRCHAIN_MUSIC = music || process.env.AIRCHAIN_MUSIC || 'builtin:tunes';

prepareHome();
let flow;
try {
  flow = prepareFlow(Boolean(music));
} catch (error) {
  stop(`Cannot read ${flowFile}: ${error.message}. Mend it, or move it away to begin with the starter flow.`);
}
require('node-red').events.once('flows:started', () => setImmediate(printAddresses, flow));

// In this process, so that signals reach Node-RED and nothing is left behind.
const red = require.resolve('node-red/red.js');
process.argv = [process.execPath, red, '--userDir', home, '--port', String(editorPort), flowFile];
require(red);
