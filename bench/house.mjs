import { setTimeout as sleep } from 'node:timers/promises';
import { serverAt } from '../test/support/flow.mjs';
import { Listener } from '../test/support/listener.mjs';
import { broadcastLevels, UNEVEN_MUSIC } from '../test/support/loudness.mjs';
import { NodeRed } from '../test/support/node-red.mjs';
import { freePort } from '../test/support/scratch.mjs';
import { alone, median, report } from './support/report.mjs';

const TEXTS = 5;
/** After this long with no command, the clock is back on its longest cycle. */
const QUIET_MS = 16_000;

/** From the command until a listener has the first audio with the voice in it. */
export const speech = () =>
  alone(async () => {
    const red = await NodeRed.start({ env: { AIRCHAIN_SPOIL_FREED: '' } });
    const port = await freePort();
    await red.deploy({
      speech: { type: 'radio-speech', to: 'mix' },
      music: { type: 'radio-tone', shape: 'silence', to: 'mix' },
      mix: { type: 'radio-mix', duck: 18, to: 'encoder' },
      encoder: { type: 'radio-encoder', codec: 'wav', to: 'mount' },
      mount: { type: 'radio-mount', server: 'server', mount: '/radio.wav', burst: 0 },
      server: serverAt(port),
    });
    let heard;
    const { socket } = await Listener.join(port, '/radio.wav', {});
    socket.on('data', (bytes) => bytes.some(Boolean) && heard?.(performance.now()));
    const times = [];
    while (times.length < TEXTS) {
      await sleep(QUIET_MS + 500 * Math.random());
      const [start, voice] = [performance.now(), new Promise((resolve) => (heard = resolve))];
      await red.send('speech', { payload: 'Someone is at the door.' });
      times.push((await voice) - start);
    }
    report('say, to the voice at a listener: median', ' ms', median(times), undefined, { atMost: 1000 });
    report(`  the slowest of ${TEXTS}`, ' ms', Math.max(...times), undefined, { atMost: 1000 });
  });

/** How well the filter's preset evens out real music. */
export const broadcast = () =>
  alone(async () => {
    const levels = await broadcastLevels(await NodeRed.start(), UNEVEN_MUSIC, 90);
    const [errors, peaks] = [levels.map(({ loudness }) => Math.abs(loudness + 16)), levels.map(({ peak }) => peak)];
    report('broadcast preset: furthest from -16 LUFS', ' LU', Math.max(...errors), undefined, { atMost: 2 });
    report('  highest true peak, below full scale', ' dB', -Math.max(...peaks), undefined, { atLeast: 1 });
  });
