import { page, type Page } from './page';

const BODY = `
<form class="row">
  <input type="password" aria-label="Admin password" placeholder="Admin password" autocomplete="current-password" required>
  <button>Log in</button>
</form>
<p id="message" role="status"></p>
<main></main>
<template id="stream">
  <article>
    <h2></h2>
    <p class="source faint"></p>
    <p class="title"></p>
    <div class="row">
      <span><select aria-label="Move to"></select> <button class="move">Move listeners</button></span>
      <button class="kick">Kick source</button>
    </div>
  </article>
</template>
<template id="listener">
  <div class="listener row"><div><p class="who"></p><p class="agent faint"></p></div><button>Kick</button></div>
</template>`;

// The password stays in this script. If the browser remembered it, other sites' requests would carry it too.
const SCRIPT = `
let login, timer;
const [form, main, message] = ['form', 'main', '#message'].map((name) => document.querySelector(name));
const copyOf = (name) => document.getElementById(name).content.firstElementChild.cloneNode(true);
const time = (seconds) => (seconds < 120 ? seconds + ' s' : Math.floor(seconds / 60) + ' min');
const line = (...parts) => parts.filter(Boolean).join(' · ');

async function ask(name, query) {
  const headers = { Authorization: login, 'X-Requested-With': 'admin page' };
  const reply = await fetch(name + '?' + new URLSearchParams(query), { headers, credentials: 'omit' });
  if (reply.status === 401 || reply.status === 429) login = undefined;
  if (!reply.ok) throw new Error(reply.status === 401 ? 'That is not the admin password.' : await reply.text());
  return reply;
}
const tell = (error) => (message.textContent = error ? error.message : '');
const act = (name, query) => ask(name, query).then(() => tell(), tell).then(refresh);

function card({ mount, name, mime, title, duration, listeners, peak, source }, all) {
  const element = copyOf('stream');
  const [menu, move, kick] = ['select', '.move', '.kick'].map((each) => element.querySelector(each));
  element.querySelector('h2').textContent = line(mount, name);
  element.querySelector('.source').textContent =
    line(listeners + ' listening', 'peak ' + peak, mime, source.ip || source.kind, source.agent, time(duration));
  element.querySelector('.title').textContent = title;
  menu.append(...all.streams.filter((other) => other.mount !== mount).map((other) => new Option(other.mount)));
  menu.parentElement.hidden = menu.length === 0;
  move.onclick = () => act('moveclients', { mount, destination: menu.value });
  kick.hidden = !source.canKick;
  kick.onclick = () => confirm('Disconnect the source of ' + mount + '?') && act('killsource', { mount });
  for (const listener of all.listeners.filter((each) => each.mount === mount)) {
    const row = element.appendChild(copyOf('listener'));
    row.querySelector('.who').textContent = line(listener.ip, listener.user, time(listener.duration));
    row.querySelector('.agent').textContent = listener.agent;
    row.querySelector('button').onclick = () => act('killclient', { mount, id: listener.id });
  }
  return element;
}

async function refresh() {
  clearTimeout(timer);
  const all = await ask('overview.json').then((reply) => reply.json(), (error) => void tell(error));
  form.hidden = Boolean(login);
  if (all) main.replaceChildren(...(all.streams.length ? all.streams.map((each) => card(each, all)) : ['Nothing is on air just now.']));
  if (login) timer = setTimeout(refreshIfIdle, 5000);
}
function refreshIfIdle() {
  if (main.contains(document.activeElement)) timer = setTimeout(refreshIfIdle, 5000);
  else refresh();
}
form.onsubmit = (event) => {
  event.preventDefault();
  login = 'Basic ' + btoa(String.fromCharCode(...new TextEncoder().encode('admin:' + form[0].value)));
  tell();
  refresh();
};
`;

const { html, headers } = page('Streams and listeners', BODY, SCRIPT);

export const ADMIN_PAGE: Page = { html, headers: { ...headers, 'X-Frame-Options': 'DENY' } };
