import { csvOf } from '../formats/csv';
import { matchKey } from '../formats/tags';
import { TimeZone } from '../formats/time-zone';
import type { Tags } from '../stream/frame';
import type { Keys } from './chooser';
import type { Database, Row } from './database';

const MAX_REPORT_PLAYS = 200_000;
const COLUMNS = ['artist', 'title', 'album', 'composer', 'isrc', 'duration', 'path'];

/** What has played, and when. */
export class History {
  constructor(private readonly db: Database) {}

  add({ time, tags }: { time: number; tags: Tags }): void {
    const { filename = null, title = null, artist = null, album = null, composer = null, isrc = null } = tags;
    this.db.run(
      `INSERT INTO plays (time, path, title, artist, album, composer, isrc, duration)
      VALUES (?, ?, ?, ?, ?, ?, ?, coalesce((SELECT duration FROM tracks WHERE path = ?), ?))`,
      ...[time, filename, title, artist, album, composer, isrc, filename, Number(tags.duration) || null],
    );
  }

  recent(count: number): Keys[] {
    const plays = this.db.all<Partial<Record<string, string>>>(
      'SELECT artist, title, path FROM plays ORDER BY id DESC LIMIT ?',
      count,
    );
    return plays.map(({ artist, title, path }) => ({
      artist: matchKey(artist ?? ''),
      title: matchKey(title ?? '') || (path ?? ''),
    }));
  }

  /** `to` is not included. */
  report({ from, to, timeZone }: { from: number; to: number; timeZone: string }): { csv: string; plays: number } {
    const zone = new TimeZone(timeZone);
    const plays = this.db.all<Row>(
      'SELECT * FROM plays WHERE time >= ? AND time < ? ORDER BY time LIMIT ?',
      from,
      to,
      MAX_REPORT_PLAYS + 1,
    );
    if (plays.length > MAX_REPORT_PLAYS) throw new Error('there are more than 200,000 plays, so ask for fewer days');
    const rows = plays.map((play) => {
      const values: Row = { ...play, duration: play.duration ? Math.round(Number(play.duration)) : null };
      return [...zone.shown(Number(play.time)).split(' '), ...COLUMNS.map((name) => values[name] ?? null)];
    });
    return { csv: csvOf([['date', 'time', ...COLUMNS], ...rows]), plays: plays.length };
  }
}
