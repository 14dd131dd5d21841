import { DAY_MS } from '../../formats/time-zone';
import type { Reporter } from '../../stream/reporter';
import type { DownloadLimits } from '../requests/download';
import type { Edition, Programme } from './plan';
import { Recording } from './recording';
import { type Timetable, versionOf } from './timetable';

/** A programme that runs over by less is cut without a word. */
const OVERRUN_MS = 1000;

export interface PreparationSettings extends DownloadLimits {
  /** In seconds. 0 is no limit. */
  readonly maxDuration: number;
  /** How long before its start a programme is fetched and checked, in seconds. */
  readonly ahead: number;
}

/** A programme that has a file, and the moment by which it must end. */
export interface Booking extends Programme {
  readonly file: Edition;
  readonly end: number;
  readonly recording: Recording;
}

/** Gets the programmes that are near ready, and tells once of whatever is wrong with them. */
export class Preparation {
  /** In order. */
  bookings: readonly Booking[] = [];
  private readonly recordings = new Map<string, Recording>();
  private told = new Set<string>();

  constructor(
    private readonly reporter: Reporter,
    private readonly ffmpeg: () => string,
    private readonly changed: () => void,
  ) {}

  /** `kept` is on air, and stays whatever has become of its file. */
  look(timetable: Timetable, settings: PreparationSettings, now: number, kept: Booking | undefined): void {
    const near = timetable.programmes.filter(({ start }) => start <= now + 1000 * settings.ahead);
    const endOf = ({ start, end = Infinity }: Programme): number =>
      Math.min(end, start + (1000 * settings.maxDuration || DAY_MS));
    const told = new Set<string>();
    const isNews = (message: string): boolean => told.add(message) && !this.told.has(message);
    const warn = (message: string): void => void (isNews(message) && this.reporter.warn(message));

    for (const programme of near.filter(({ missing, start, end = start }) => missing && end >= now)) {
      const { title, start, file } = programme;
      const time = timetable.zone.shown(start).slice(0, 16);
      const message = `"${title}" at ${time} has no file. ${file ? `${file.name} will play instead` : 'There is no earlier edition'}.`;
      warn(message);
      if (isNews(message)) this.reporter.event('missing', describe(programme));
    }

    const playable = near.filter(
      (programme): programme is Programme & { file: Edition } => programme.file !== undefined,
    );
    // Of those that have begun, only the last can be on air.
    const begun = playable.findLast(({ start }) => start <= now)?.start ?? now;
    const bookings: Booking[] = kept ? [kept] : [];
    for (const programme of playable.filter((each) => each.start >= begun && endOf(each) > now)) {
      const rival = bookings.find(({ start }) => start === programme.start);
      if (!rival)
        bookings.push({
          ...programme,
          end: endOf(programme),
          recording: this.recordingOf(programme.file, timetable, settings),
        });
      else if (rival.file.id === programme.file.id)
        bookings[bookings.indexOf(rival)] = { ...rival, end: endOf(programme) };
      else if (rival.missing && !programme.missing)
        bookings[bookings.indexOf(rival)] = {
          ...programme,
          end: endOf(programme),
          recording: this.recordingOf(programme.file, timetable, settings),
        };
      else warn(`${rival.file.name} and ${programme.file.name} begin at the same time, so the second will not play.`);
    }
    this.bookings = bookings.sort((a, b) => a.start - b.start);

    bookings.forEach(({ file, start, end, recording }, index) => {
      const next = bookings[index + 1];
      const runsTo = Math.min(end, start + 1000 * (recording.file?.duration ?? 0));
      if (next && runsTo > next.start + OVERRUN_MS)
        warn(
          `${file.name} overlaps ${next.file.name} by ${Math.round((runsTo - next.start) / 1000)} s, and will be cut.`,
        );
    });
    this.told = told;
    this.release((recording) => !bookings.some((booking) => booking.recording === recording));
  }

  close(): void {
    this.release(() => true);
  }

  private release(isDone: (recording: Recording) => boolean): void {
    for (const [key, recording] of this.recordings) {
      if (!isDone(recording)) continue;
      recording.close();
      this.recordings.delete(key);
      this.reporter.clear(key);
    }
  }

  private recordingOf(file: Edition, timetable: Timetable, limits: DownloadLimits): Recording {
    const [key, { reporter }] = [versionOf(file), this];
    const recording =
      this.recordings.get(key) ??
      new Recording(file, timetable.shelf, limits, {
        ffmpeg: this.ffmpeg,
        ready: () => {
          reporter.clear(key);
          this.changed();
        },
        failed: (cause, isFinal) => {
          if (isFinal) {
            reporter.error(`${file.name} will not play: ${cause}.`);
            timetable.reject(file);
          } else reporter.fault(key, `Cannot fetch ${file.name}: ${cause}. It is tried again.`);
          this.changed();
        },
      });
    this.recordings.set(key, recording);
    return recording;
  }
}

export function describe({ start, title, file, missing }: Programme): object {
  return { start: new Date(start).toISOString(), title, file: file?.name ?? null, missing };
}
