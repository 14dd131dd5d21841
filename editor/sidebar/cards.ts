import type { SidebarNode } from '../../host/api/sidebar-node';
import { iconButton } from '../api';
import { commonText } from '../strings';
import type { MonitorSpeaker } from './monitor-speaker';
import { airStateOf, command, heading, listenButton, meter, type Part, skipButton, text, together } from './parts';

export type Card = (first: SidebarNode, speaker: MonitorSpeaker) => Part;

const line = (...parts: Part[]): Part => together($('<div class="airchain-line">'), ...parts);
const titleOf = ({ artist, title }: { artist?: string; title?: string }): string =>
  [artist, title].filter(Boolean).join(' - ');

function timeLeft({ remaining }: SidebarNode): string {
  if (typeof remaining !== 'number') return '';
  const seconds = Math.ceil(remaining);
  return `−${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`;
}

function nowPlaying(node: SidebarNode): string {
  const state = airStateOf(node);
  return state === 'on' ? titleOf(node) || commonText('sidebar.untitled') : commonText(`sidebar.lamp.${state}`);
}

export const outputCard: Card = (first, speaker) =>
  together(
    $('<div class="airchain-card">'),
    line(
      heading(first),
      text('airchain-aside', ({ listeners }) =>
        listeners === undefined ? '' : commonText('sidebar.listeners', { listeners }),
      ),
      listenButton(first, speaker),
      skipButton(first),
    ),
    line(text('airchain-title', nowPlaying), text('airchain-time', timeLeft)),
    meter(),
    text('airchain-next', ({ next }) => (next ? commonText('sidebar.next', { title: titleOf(next) }) : '')),
    text('airchain-bad', ({ problem }) => problem ?? ''),
  );

export const audioCard: Card = (first, speaker) => line(heading(first), meter(), listenButton(first, speaker));

function nextTimed({ timed }: SidebarNode): string {
  const time = timed && new Date(timed.start).toLocaleTimeString();
  return time ? commonText('sidebar.timed', { title: timed.title, time }) : '';
}

export const clockCard: Card = (first, speaker) =>
  together($('<div class="airchain-card">'), audioCard(first, speaker), text('airchain-next', nextTimed));

export const queueCard: Card = (first, speaker) => {
  const list = $('<ol>');
  let listed = '';
  const showRequests = ({ queue = [], queued = 0 }: SidebarNode): void => {
    const now = JSON.stringify([queue, queued]);
    if (now === listed) return;
    listed = now;
    const items = queue.map(({ id, title, uri }) =>
      $('<li class="airchain-line">').append(
        $('<span class="airchain-title">')
          .text(title || uri)
          .attr('title', uri),
        iconButton('times', commonText('sidebar.remove'))
          .addClass('red-ui-button-small')
          .on('click', () => void command(first.id, 'remove', id)),
      ),
    );
    list.empty().append(items);
    if (queued > queue.length)
      $('<li>')
        .text(commonText('sidebar.more', { more: queued - queue.length }))
        .appendTo(list);
  };
  const hint = commonText('sidebar.request');
  const field = $('<input type="text">').attr({ placeholder: hint, 'aria-label': hint });
  const form = $('<form class="airchain-line">').append(
    field,
    iconButton('plus', commonText('sidebar.add')).attr('type', 'submit'),
  );
  form.on('submit', (event) => {
    event.preventDefault();
    void command(first.id, 'push', field.val()).then((taken) => taken && field.val(''));
  });
  return together(
    $('<div class="airchain-card">'),
    line(heading(first), listenButton(first, speaker), skipButton(first)),
    text('airchain-next', (node) => (node.onAir ? `▶ ${titleOf(node)} ${timeLeft(node)}` : '')),
    { element: list.add(form), show: showRequests },
  );
};
