import type { Schema } from '../host/lifecycle/schema';
import { schema as server } from './config/server/schema';
import { schema as station } from './config/station/schema';
import { schema as consoleNode } from './control/console/schema';
import { schema as mqtt } from './control/mqtt/schema';
import { schema as clock } from './operators/clock/schema';
import { schema as crossfade } from './operators/crossfade/schema';
import { schema as fallback } from './operators/fallback/schema';
import { schema as filter } from './operators/filter/schema';
import { schema as gain } from './operators/gain/schema';
import { schema as metadata } from './operators/metadata/schema';
import { schema as meter } from './operators/meter/schema';
import { schema as mix } from './operators/mix/schema';
import { schema as rotate } from './operators/rotate/schema';
import { schema as silence } from './operators/silence/schema';
import { schema as switchNode } from './operators/switch/schema';
import { schema as encoder } from './outputs/encoder/schema';
import { schema as hls } from './outputs/hls/schema';
import { schema as icecast } from './outputs/icecast/schema';
import { schema as log } from './outputs/log/schema';
import { schema as mount } from './outputs/mount/schema';
import { schema as push } from './outputs/push/schema';
import { schema as record } from './outputs/record/schema';
import { schema as scrobble } from './outputs/scrobble/schema';
import { schema as site } from './outputs/site/schema';
import { schema as speaker } from './outputs/speaker/schema';
import { schema as capture } from './sources/capture/schema';
import { schema as decoder } from './sources/decoder/schema';
import { schema as library } from './sources/library/schema';
import { schema as live } from './sources/live/schema';
import { schema as playlist } from './sources/playlist/schema';
import { schema as playout } from './sources/playout/schema';
import { schema as queue } from './sources/queue/schema';
import { schema as remote } from './sources/remote/schema';
import { schema as tone } from './sources/tone/schema';

/** In the order of the palette. */
export const schemas: readonly Schema[] = [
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
  clock,
  mix,
  silence,
  filter,
  metadata,
  meter,
  encoder,
  mount,
  site,
  icecast,
  hls,
  push,
  record,
  log,
  speaker,
  scrobble,
  mqtt,
  consoleNode,
];
