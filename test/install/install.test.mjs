// Slow, and needs the npm registry, so `npm run test:install` runs it and `npm test` does not.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inProject, ROOT } from '../../scripts/paths.mjs';
import { amplitude, decode, longestSilence, rms } from '../support/audio.mjs';
import { Listener } from '../support/listener.mjs';
import { BUNDLED, NodeRed } from '../support/node-red.mjs';
import { findProgram } from '../support/programs.mjs';
import { musicFolder, recorded } from '../support/render.mjs';
import { afterTest, freePort, scratchFolder } from '../support/scratch.mjs';
import { until } from '../support/wait.mjs';

// A user's shell has none of the variables that npm gives to its scripts.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(npm_|INIT_CWD)/.test(name)));
const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

function install(folder, ...what) {
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...what);
}

async function expectTunes(port) {
  const listener = await Listener.join(port, '/radio.mp3');
  await listener.sees('Airchain - First Light');
  await listener.hears(16_000);
  const samples = decode(listener.body, ['-f', 'mp3']);
  assert.ok(rms(samples) > 0.05 && longestSilence(samples) < 0.1);
  return listener;
}

describe('installing', () => {
  const endings = [];
  const lasting = () => scratchFolder((ending) => endings.push(ending));
  let repository, clone;

  before(() => {
    // The working tree as a repository of its own, so that what is not yet committed is tested too.
    repository = lasting();
    const files = run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
    for (const file of files) if (file && existsSync(inProject(file))) cpSync(inProject(file), join(repository, file));
    run(repository, 'git', 'init');
    run(repository, 'git', 'add', '.');
    run(repository, 'git', '-c', 'user.name=test', '-c', 'user.email=test@localhost', 'commit', '-m', 'test');
    clone = lasting();
    run(clone, 'git', 'clone', repository, '.');
  });
  after(() => endings.forEach((ending) => ending()));

  it('npm start in a fresh clone, with no ffmpeg, plays the tunes, then a folder, and keeps edits', async () => {
    const bin = scratchFolder();
    for (const name of ['node', 'npm', 'sh', 'chmod']) symlinkSync(findProgram(name), join(bin, name));
    const editor = `http://127.0.0.1:${await freePort()}/`;

    async function start(...args) {
      const options = { cwd: clone, env: { ...env, PATH: bin, PORT: new URL(editor).port }, detached: true };
      const child = spawn('npm', ['start', '--', ...args], options);
      let output = '';
      for (const pipe of [child.stdout, child.stderr]) pipe.on('data', (text) => (output += text));
      const closed = once(child, 'close');
      let running = true;
      void closed.then(() => (running = false));
      // As Ctrl-C does.
      const stop = () => running && process.kill(-child.pid, 'SIGINT') && closed;
      afterTest(stop);
      await until(
        () => !running || output.includes('Stream:'),
        () => output,
        400_000,
      );
      assert.ok(output.includes(`Editor:  ${editor}`) && output.includes('Player:  http://127.0.0.1:8000/'), output);
      return { stop, output: () => output };
    }

    const first = await start();
    await expectTunes(8000);
    assert.equal(first.output().match(/Using the bundled ffmpeg/g).length, 1);
    const flow = await (await fetch(`${editor}flows`)).json();
    flow.find(({ type }) => type === 'radio-mount').streamName = 'Edited';
    await fetch(`${editor}flows`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body: JSON.stringify(flow),
    });
    await first.stop();

    const second = await start(musicFolder({ 'My own song.flac': { seconds: 30, frequency: 700 } }));
    const listener = await Listener.join(8000, '/radio.mp3');
    await listener.sees('My own song');
    assert.ok(amplitude(decode(listener.body, ['-f', 'mp3']), 700) > 0.4);
    assert.equal(listener.headers['icy-name'], 'Edited');
    assert.doesNotMatch(second.output(), /Installing|\[error\]/);
    assert.equal(run(clone, 'git', 'status', '--porcelain'), '');
  });

  const packages = {
    'a tarball': () => {
      const folder = lasting();
      const printed = run(ROOT, 'npm', 'pack', '--ignore-scripts', '--pack-destination', folder);
      return join(folder, printed.trim().split('\n').at(-1));
    },
    'a git URL': () => `git+file://${repository}`,
  };

  const installed = {};
  /** Gives a user folder with the package in it. Each kind is installed once, under Node 20, which admits less. */
  function userFolderWith(kind) {
    if (!installed[kind]) install((installed[kind] = lasting()), '--omit=dev', '--engine-strict', packages[kind]());
    const userDir = scratchFolder();
    cpSync(installed[kind], userDir, { recursive: true });
    return userDir;
  }

  for (const [host, wanted, version] of [
    ['Node-RED 4.1', ['node-red@4.1'], /Node-RED version: v4\.1/],
    ['Node-RED 5 under Node 22', ['node-red@5', 'node@22'], /Node-RED version: v5\..*\n.*version: v22\./],
  ]) {
    describe(`into a bare ${host}`, () => {
      let options;
      before(() => {
        const folder = lasting();
        install(folder, ...wanted);
        const node = wanted.includes('node@22') ? join(folder, 'node_modules/node/bin/node') : process.execPath;
        options = { red: join(folder, 'node_modules/node-red/red.js'), launcher: [node] };
      });

      for (const kind of Object.keys(packages)) {
        it(`from ${kind}, it runs the starter flow through deploys and a shutdown`, async () => {
          const [userDir, port] = [userFolderWith(kind), await freePort()];
          const red = await NodeRed.start({ ...options, ...BUNDLED, userDir });
          assert.match(red.output, version);
          const example = join(userDir, 'node_modules/@airchain/node-red-radio/examples/First station.json');
          const flow = JSON.parse(readFileSync(example)).map((node) => (node.port ? { ...node, port } : node));
          await red.deploy(flow);
          const listener = await expectTunes(port);
          for (const type of ['full', 'nodes', 'flows', 'reload']) {
            await red.deploy(flow, type);
            await listener.hears(4000);
          }
          for (const path of ['icons/@airchain/node-red-radio/radio-tone.svg', 'nodes/messages?lng=en-US']) {
            assert.match(await (await fetch(`${red.url}/${path}`)).text(), /M4 30c5|radio-tone/);
          }

          // Telling a shutdown from a deploy rests on Node-RED's internals, so it is pinned on each version.
          const path = join(userDir, 'out.mp3');
          await red.deploy(recorded({ encoder: { codec: 'mp3' } }, path));
          await red.status('record', 'green', /0:00:01/);
          await red.stop();
          assert.equal(decode(path).length % 1764, 0);
          assert.deepEqual(red.errors, []);
        });
      }
    });
  }
});
