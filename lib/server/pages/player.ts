import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { page } from './page';

export const NOW_PLAYING_PATH = '/now-playing.json';

export const HLS_SCRIPT_PATH = '/hls.js';

/** The build puts it there. Some browsers cannot play HLS without it. */
export function hlsScript(): Promise<Buffer> {
  return readFile(join(__dirname, '..', '..', '..', 'vendor', 'hls.js'));
}

const BODY = `
<main><p id="none" hidden>Nothing is on air just now.</p></main>
<template>
  <article>
    <h2></h2>
    <p class="description faint"></p>
    <p class="title" aria-live="polite"></p>
    <audio controls preload="none"></audio>
    <footer class="row faint"><a class="stream"></a><a class="m3u">M3U</a><span class="listeners"></span></footer>
  </article>
</template>`;

const SCRIPT = `
const cards = new Map();
function attachHls(audio, address) {
  const script = Object.assign(document.createElement('script'), { src: '.${HLS_SCRIPT_PATH}' });
  script.onerror = () => (audio.src = address);
  script.onload = () => {
    if (!Hls.isSupported()) return script.onerror();
    const player = new Hls({ enableWorker: false, autoStartLoad: false });
    player.loadSource(address);
    player.attachMedia(audio);
    // Nothing is fetched until someone listens.
    audio.onplay = () => player.startLoad();
    audio.onpause = () => player.stopLoad();
    player.on(Hls.Events.ERROR, (_, { fatal }) => fatal && setTimeout(() => audio.paused || player.startLoad(), 2000));
  };
  document.head.append(script);
}
function addCard(mount, hls) {
  const card = document.querySelector('template').content.firstElementChild.cloneNode(true);
  const address = '.' + mount.split('/').map(encodeURIComponent).join('/');
  if (hls) attachHls(card.querySelector('audio'), address);
  else card.querySelector('audio').src = address;
  Object.assign(card.querySelector('.stream'), { href: address, textContent: mount });
  Object.assign(card.querySelector('.m3u'), { href: address + '.m3u', hidden: hls });
  document.querySelector('main').append(card);
  cards.set(mount, card);
  return card;
}
function show(streams) {
  for (const { mount, name, description, title, listeners, hls } of streams) {
    const card = cards.get(mount) || addCard(mount, hls);
    card.querySelector('h2').textContent = name || mount;
    card.querySelector('.description').textContent = description;
    card.querySelector('.title').textContent = title;
    card.querySelector('.listeners').textContent = listeners + ' listening';
  }
  for (const [mount, card] of cards) {
    // A player that is on may be hearing the mount's fallback.
    const { paused, ended } = card.querySelector('audio');
    if (streams.some((stream) => stream.mount === mount) || !(paused || ended)) continue;
    card.remove();
    cards.delete(mount);
  }
  document.querySelector('#none').hidden = cards.size > 0;
}
function refresh() {
  fetch('.${NOW_PLAYING_PATH}').then((reply) => reply.json()).then(show).catch(() => {})
    .finally(() => setTimeout(refresh, 2000));
}
refresh();
`;

export const PLAYER_PAGE = page('On air', BODY, SCRIPT);
