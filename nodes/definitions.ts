import { crossfade } from './crossfade/runtime';
import { encoder } from './encoder/runtime';
import { fallback } from './fallback/runtime';
import { icecast } from './icecast/runtime';
import type { Definition } from './kit/definition';
import { mount } from './mount/runtime';
import { playlist } from './playlist/runtime';
import { record } from './record/runtime';
import { server } from './server/runtime';
import { station } from './station/runtime';
import { tone } from './tone/runtime';

/** In the order of the palette. */
export const definitions: readonly Definition[] = [
  station,
  server,
  playlist,
  tone,
  crossfade,
  fallback,
  encoder,
  mount,
  icecast,
  record,
];
