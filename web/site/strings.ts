import { type Refusal, REFUSALS } from '../../lib/site/api-data';

const ENGLISH = {
  play: 'Play',
  stop: 'Stop',
  connecting: 'Connecting…',
  reconnecting: 'The connection was lost. Trying again…',
  offAir: 'The station is off air just now.',
  live: 'Live',
  progress: 'Progress of the track',
  listeners: '__ listening',
  stream: 'Stream',
  mainStream: 'Main stream',
  hls: 'Adaptive (HLS)',
  volume: 'Volume',
  playlist: 'Open in a player',
  next: 'Up next',
  history: 'Played before',
  schedule: 'This week',
  recordings: 'Listen again',
  podcast: 'Podcast feed',
  stations: 'Other channels',
  requests: 'Request a track',
  searchFor: 'Artist, title or album',
  search: 'Search',
  found: 'Tracks found: __',
  request: 'Request',
  requested: 'Your request will be played soon.',
};

export type Key = keyof typeof ENGLISH | Refusal;

/** Model-translated. */
const GERMAN: Record<Key, string> = {
  play: 'Abspielen',
  stop: 'Anhalten',
  connecting: 'Verbindung wird aufgebaut…',
  reconnecting: 'Die Verbindung ist abgebrochen. Neuer Versuch…',
  offAir: 'Der Sender ist gerade nicht auf Sendung.',
  live: 'Live',
  progress: 'Fortschritt des Stücks',
  listeners: '__ Hörer',
  stream: 'Stream',
  mainStream: 'Hauptstream',
  hls: 'Adaptiv (HLS)',
  volume: 'Lautstärke',
  playlist: 'In einem Player öffnen',
  next: 'Als Nächstes',
  history: 'Zuletzt gespielt',
  schedule: 'Diese Woche',
  recordings: 'Nachhören',
  podcast: 'Podcast-Feed',
  stations: 'Weitere Kanäle',
  requests: 'Musikwunsch',
  searchFor: 'Interpret, Titel oder Album',
  search: 'Suchen',
  found: 'Gefundene Stücke: __',
  request: 'Wünschen',
  requested: 'Ihr Wunsch wird bald gespielt.',
  closed: 'Dieser Sender nimmt keine Wünsche an.',
  foreign: 'Wünsche sind nur auf der Seite des Senders möglich.',
  unknown: 'Dieses Stück gibt es in der Bibliothek nicht.',
  tooSoon: 'Sie haben sich gerade erst etwas gewünscht. Der nächste Wunsch ist in __ Min. möglich.',
  waiting: 'Dieses Stück wurde schon gewünscht und wird bald gespielt.',
  recent: 'Dieses Stück lief vor Kurzem. Es kann in __ Min. wieder gewünscht werden.',
  full: 'Es warten zu viele Wünsche. Versuchen Sie es später noch einmal.',
  busy: 'Der Sender ist ausgelastet. Versuchen Sie es gleich noch einmal.',
  failed: 'Der Sender kann diesen Wunsch nicht annehmen.',
};

/** The first of the browser's languages that the page has, with its region, which decides how times are written. */
export const LOCALE = navigator.languages.find((tag) => /^(en|de)\b/i.test(tag)) ?? 'en';

const isRefusal = (key: Key): key is Refusal => key in REFUSALS;

export function say(key: Key, value: string | number = ''): string {
  const english = isRefusal(key) ? REFUSALS[key][1] : ENGLISH[key];
  return (/^de/i.test(LOCALE) ? GERMAN[key] : english).replace('__', String(value));
}

export function translatePage(): void {
  document.documentElement.lang = LOCALE;
  for (const element of document.querySelectorAll<HTMLElement>('[data-text], [data-label]')) {
    const { text, label } = element.dataset;
    if (text) element.textContent = say(text as Key);
    else element.ariaLabel = say(label as Key);
    if (element.matches('[type=search]')) element.setAttribute('placeholder', say(label as Key));
  }
}

export function timeOfDay(date: number): string {
  return new Date(date).toLocaleTimeString(LOCALE, { timeStyle: 'short' });
}

/** As m:ss, or h:mm:ss. */
export function clockOf(seconds: number): string {
  return new Date(1000 * seconds)
    .toISOString()
    .slice(11, 19)
    .replace(/^00:0?|^0/, '');
}
