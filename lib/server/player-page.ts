import { createHash } from 'node:crypto';
import type { Headers } from '../formats/http';

export const NOW_PLAYING_PATH = '/now-playing.json';

const STYLE = `
:root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif; }
body { max-width: 34rem; margin: 0 auto; padding: 2rem 1rem; }
h1 { margin: 0 0 1rem; font-size: .85rem; letter-spacing: .12em; text-transform: uppercase; color: #d9502c; }
article { margin-bottom: 1rem; padding: 1.25rem; border: 1px solid #8884; border-radius: .75rem; }
h2, p { margin: 0; overflow-wrap: anywhere; }
h2 { font-size: 1.4rem; }
audio { width: 100%; margin: .75rem 0; }
footer { display: flex; justify-content: space-between; gap: 1rem; }
a { color: inherit; }
.title { margin-top: .75rem; font-size: 1.1rem; }
.description, footer { font-size: .9rem; opacity: .7; }
`;

// Names and titles are only ever set as textContent. Addresses are relative, to work behind a proxy.
const SCRIPT = `
const cards = new Map();
function addCard(mount) {
  const card = document.querySelector('template').content.firstElementChild.cloneNode(true);
  const address = '.' + mount.split('/').map(encodeURIComponent).join('/');
  card.querySelector('audio').src = address;
  Object.assign(card.querySelector('a'), { href: address, textContent: mount });
  document.querySelector('main').append(card);
  cards.set(mount, card);
  return card;
}
function show(streams) {
  for (const { mount, name, description, title, listeners } of streams) {
    const card = cards.get(mount) || addCard(mount);
    card.querySelector('h2').textContent = name || mount;
    card.querySelector('.description').textContent = description;
    card.querySelector('.title').textContent = title;
    card.querySelector('.listeners').textContent = listeners + ' listening';
  }
  for (const [mount, card] of cards) {
    if (streams.some((stream) => stream.mount === mount)) continue;
    card.remove();
    cards.delete(mount);
  }
  document.querySelector('#none').hidden = streams.length > 0;
}
function refresh() {
  fetch('.${NOW_PLAYING_PATH}').then((reply) => reply.json()).then(show).catch(() => {})
    .finally(() => setTimeout(refresh, 2000));
}
refresh();
`;

export const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>On air</title>
<link rel="icon" href="data:,">
<style>${STYLE}</style>
<h1>On air</h1>
<main><p id="none" hidden>Nothing is on air just now.</p></main>
<template>
  <article>
    <h2></h2>
    <p class="description"></p>
    <p class="title" aria-live="polite"></p>
    <audio controls preload="none"></audio>
    <footer><a></a><span class="listeners"></span></footer>
  </article>
</template>
<script>${SCRIPT}</script>
</html>
`;

const allow = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

export const PAGE_HEADERS: Headers = {
  'Content-Type': 'text/html; charset=utf-8',
  'Content-Security-Policy': `default-src 'self'; img-src data:; style-src ${allow(STYLE)}; script-src ${allow(SCRIPT)}`,
};
