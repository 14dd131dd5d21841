// The definitions that a rehearsal runs: the real ones, with settings that let them neither send nor write.
import { copyFile } from 'node:fs/promises';
import type { Reporter } from '../../lib/base/reporter';
import type { StateStore } from '../../lib/base/state-store';
import { temporaryFile } from '../../lib/files/temporary-files';
import { copyDatabase } from '../../lib/library/database-copy';
import type { LibrarySettings } from '../../lib/library/library';
import { PassThrough } from '../../lib/operators/pass-through';
import type { PlayoutSettings } from '../../lib/sources/playout/playout';
import { tagsFor, type ToneSettings } from '../../lib/sources/tone';
import type { Frame } from '../../lib/stream/frame';
import { type Definition, defineNode } from '../lifecycle/definition';
import { definitionOf } from '../lifecycle/load';
import type { ConfigOf, Schema } from '../lifecycle/schema';
import { StateFile, statePathOf } from '../lifecycle/state-file';

type Config = ConfigOf<Schema>;
type Read = (config: object) => object;

/** By type: gives the settings for a rehearsal. `read` gives those that the node would have on air. */
const SETTINGS: Readonly<Record<string, (config: Config, read: Read) => object>> = {
  'radio-playlist': (config, read) => ({ ...read({ ...config, command: '' }), schemes: [], cachedOnly: true }),
  'radio-queue': (config, read) => read({ ...config, schemes: [], command: '' }),
  'radio-library'(config, read) {
    const settings = read({ ...config, measure: false, rescan: 0 }) as LibrarySettings;
    return { ...settings, database: copyDatabase(settings.database) };
  },
  'radio-playout'(config, read) {
    // These two wait in real time. By the day that is rehearsed, an upload has settled.
    const settings = read({ ...config, settle: 0, interval: 3600 }) as PlayoutSettings;
    return { ...settings, timetable: { ...settings.timetable, s3: undefined, offline: true } };
  },
  // At the rehearsal's low sample rate, some frequencies would give only zeros.
  'radio-tone': (config, read) =>
    read({ ...config, title: tagsFor(config as unknown as ToneSettings).title, frequency: 110 }),
  'radio-metadata'(config, read) {
    const rules = (config.rules as unknown as { type: string }[]).filter(({ type }) => type !== 'jsonata');
    return read({ ...config, rules, file: '', nowPlaying: '' });
  },
};

export function rehearsed(schema: Schema): Definition {
  const definition = definitionOf(schema);
  let statePath = '';
  return {
    ...definition,
    settings(config, context) {
      statePath = statePathOf(context.dataFolder('state')!, context.nodeId);
      const read: Read = (changed) => definition.settings?.(changed as Config, context) ?? changed;
      return SETTINGS[schema.type]?.(config, read) ?? read(config);
    },
    create: (settings, host) =>
      definition.create(settings, { ...host, stateStore: () => readOnlyState(statePath, host.reporter) }),
  };
}

function readOnlyState<T>(path: string, reporter: Reporter): StateStore<T> {
  return {
    async load(isValid) {
      // From a copy, because a damaged file is set aside.
      const copy = temporaryFile('json').path;
      return copyFile(path, copy).then(
        () => new StateFile<T>(copy, reporter).load(isValid),
        () => undefined,
      );
    },
    save: () => undefined,
    flush: () => Promise.resolve(),
  };
}

class Unchanged extends PassThrough<unknown> {
  protected process(frame: Frame): Frame {
    return frame;
  }
}

/** For a node that is left out. A source has no input, so it gives no audio. */
export const LEFT_OUT = defineNode({
  schema: { type: 'left-out', takes: 'audio', gives: 'audio', observes: true, properties: {} },
  settings: () => undefined,
  create: (settings, { input }) => new Unchanged(input, settings),
});
