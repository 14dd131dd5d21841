import { capture } from './capture/runtime';
import { consoleNode } from './console/runtime';
import { crossfade } from './crossfade/runtime';
import { decoder } from './decoder/runtime';
import { encoder } from './encoder/runtime';
import { fallback } from './fallback/runtime';
import { filter } from './filter/runtime';
import { gain } from './gain/runtime';
import { hls } from './hls/runtime';
import { icecast } from './icecast/runtime';
import type { Definition } from './kit/definition';
import { library } from './library/runtime';
import { live } from './live/runtime';
import { metadata } from './metadata/runtime';
import { meter } from './meter/runtime';
import { mix } from './mix/runtime';
import { mount } from './mount/runtime';
import { mqtt } from './mqtt/runtime';
import { playlist } from './playlist/runtime';
import { playout } from './playout/runtime';
import { push } from './push/runtime';
import { queue } from './queue/runtime';
import { record } from './record/runtime';
import { remote } from './remote/runtime';
import { rotate } from './rotate/runtime';
import { scrobble } from './scrobble/runtime';
import { server } from './server/runtime';
import { silence } from './silence/runtime';
import { speaker } from './speaker/runtime';
import { station } from './station/runtime';
import { switchNode } from './switch/runtime';
import { tone } from './tone/runtime';

/** In the order of the palette. */
export const definitions: readonly Definition[] = [
  station,
  server,
  playlist,
  queue,
  library,
  playout,
  live,
  remote,
  capture,
  decoder,
  tone,
  gain,
  crossfade,
  fallback,
  switchNode,
  rotate,
  mix,
  silence,
  filter,
  metadata,
  meter,
  encoder,
  mount,
  icecast,
  hls,
  push,
  record,
  speaker,
  scrobble,
  mqtt,
  consoleNode,
];
