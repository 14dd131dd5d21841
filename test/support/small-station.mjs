import { serverAt } from './flow.mjs';
import { Listener } from './listener.mjs';
import { musicFolder } from './render.mjs';
import { freePort } from './scratch.mjs';

const song = (title, frequency, artist = 'Band') => ({
  seconds: 60,
  frequency,
  rate: 8000,
  channels: 1,
  tags: { title, artist },
});

/** A small station with a node of each kind that can be controlled. Tracks One, Two and Three are 400, 600 and 800 Hz. */
export async function smallStation() {
  const port = await freePort();
  const music = musicFolder({ '1.flac': song('One', 400), '2.flac': song('Two', 600), '3.flac': song('Three', 800) });
  const wishes = musicFolder({ 'wish.flac': song('<b>"Wish"</b>\nEND', 1000, 'Zoë') });
  const flow = {
    requests: { type: 'radio-queue', folders: [wishes], to: 'first' },
    music: { type: 'radio-playlist', source: music, to: 'first' },
    first: { type: 'radio-fallback', name: '', interrupt: false, fade: 0, to: 'source' },
    tone: { type: 'radio-tone', frequency: 1500, level: -6, to: 'source' },
    source: { type: 'radio-switch', sources: ['first', 'tone'], fade: 0, to: 'volume' },
    volume: { type: 'radio-gain', to: 'encoder' },
    encoder: { type: 'radio-encoder', name: '', codec: 'wav', to: 'main~out' },
    'main~out': { type: 'radio-mount', name: 'On air', server: 'server', mount: '/radio.wav', burst: 0 },
    server: serverAt(port),
  };
  return { flow, port, music, wishes, join: () => Listener.join(port, '/radio.wav', {}) };
}
