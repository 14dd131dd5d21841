/* global window, MediaStreamTrackProcessor */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inProject } from '../scripts/paths.mjs';
import { ffmpeg } from '../test/support/audio.mjs';
import { openBrowser } from '../test/support/editor.mjs';
import { NodeRed } from '../test/support/node-red.mjs';
import { scratchFolder } from '../test/support/scratch.mjs';
import { addAccount, fakeMicrophone, logInOnPage, studioFlow } from '../test/support/studio.mjs';
import { alone, median, report } from './support/report.mjs';

const BEEPS = 20;
const EXAMPLE = JSON.parse(readFileSync(inProject('examples/Studio with talk-over.json'), 'utf8'));

/** In the page: notes when each beep comes out of the microphone. */
function noteBeeps() {
  const open = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
  const beeps = (window.beeps = []);
  const write = (audio) => {
    const samples = new Float32Array(audio.numberOfFrames);
    audio.copyTo(samples, { planeIndex: 0, format: 'f32-planar' });
    audio.close();
    if (samples.some((sample) => sample > 0.5) && !(Date.now() - beeps.at(-1) < 1000)) beeps.push(Date.now());
  };
  navigator.mediaDevices.getUserMedia = async (wanted) => {
    const stream = await open(wanted);
    new MediaStreamTrackProcessor({ track: stream.getTracks()[0].clone() }).readable.pipeTo(
      new WritableStream({ write }),
    );
    return stream;
  };
}

/** From a beep at Chromium's microphone until the frame that holds it is given to the encoder. */
export const studio = () =>
  alone(async () => {
    const beeps = join(scratchFolder(), 'beeps.wav');
    ffmpeg(['-f', 'lavfi', '-i', 'aevalsrc=0.8*sin(2*PI*1000*t)*gt(t\\,2.9):s=48000:d=3', beeps]);
    const { buffer } = EXAMPLE.find(({ type }) => type === 'radio-live');
    const flow = await studioFlow({ live: { buffer }, mix: { to: ['encoder', 'frames'] }, encoder: { codec: 'mp3' } });
    const [red, visit] = [
      await NodeRed.start({ env: { AIRCHAIN_SPOIL_FREED: '' } }),
      await openBrowser(undefined, fakeMicrophone(beeps)),
    ];
    await red.deploy({ ...flow, frames: { type: 'probe' } });
    const arrivals = [];
    red.child.on('message', ({ id, msg }) => {
      const samples = id === 'frames' && new Float32Array(Uint8Array.from(msg.payload).buffer);
      if (samples && samples.some((sample) => sample > 0.5) && !(Date.now() - arrivals.at(-1) < 1000))
        arrivals.push(Date.now());
    });
    const login = await addAccount(red, 'presenter');
    const page = await visit(`http://127.0.0.1:${flow.server.port}/studio/`);
    await page.evaluate(noteBeeps);
    await logInOnPage(page, login);
    await page.getByRole('button', { name: 'Go on air' }).click();
    await red.until(() => arrivals.length === BEEPS, 'the beeps', 120_000);
    const spoken = await page.evaluate(() => window.beeps);
    const delays = arrivals.map((arrival, index) => arrival - spoken[index]);
    assert.equal((await (await fetch(`${red.url}/airchain/nodes/live`)).json()).underruns, 0);
    report(`microphone to encoder, ${buffer} s buffer: median`, ' ms', median(delays), undefined, { atMost: 1000 });
    report(`  the slowest of ${BEEPS}`, ' ms', Math.max(...delays), undefined, { atMost: 1000 });
  });
