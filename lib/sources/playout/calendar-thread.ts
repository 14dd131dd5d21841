// Runs in a thread of its own, because a large calendar takes seconds and a wrong rule takes for ever.
import { readFile } from 'node:fs/promises';
import { parentPort, workerData } from 'node:worker_threads';
import { type DateOrder, readCsvSchedule } from '../../formats/calendars/csv';
import { readICalendar } from '../../formats/calendars/icalendar';
import type { Schedule } from '../../formats/calendars/slot';
import { checkEncoding, decodeText } from '../../formats/text';
import { TimeZone } from '../../formats/time-zone';

const MAX_SLOTS = 20_000;

export interface CalendarJob {
  readonly path: string;
  readonly timeZone: string;
  readonly dateOrder: DateOrder;
  readonly encoding: string;
  readonly from: number;
  readonly to: number;
}

async function read({ path, timeZone, dateOrder, encoding, from, to }: CalendarJob): Promise<Schedule> {
  await checkEncoding(encoding);
  const [{ text, guessedAt }, zone] = [
    await decodeText(await readFile(path), encoding || undefined),
    new TimeZone(timeZone),
  ];
  const { slots, problems } = await (/^\s*BEGIN:VCALENDAR/i.test(text)
    ? readICalendar(text, zone, from, to)
    : readCsvSchedule(text, zone, dateOrder));
  if (guessedAt && !encoding)
    problems.unshift(`line ${guessedAt} is not Unicode, and is read as windows-1252. Set "encoding"`);
  const near = slots.filter(({ start }) => start >= from && start <= to).sort((a, b) => a.start - b.start);
  return { slots: near.slice(0, MAX_SLOTS), problems: problems.slice(0, 20) };
}

// A rejection becomes the thread's error.
void read(workerData as CalendarJob).then((schedule) => parentPort!.postMessage(schedule));
