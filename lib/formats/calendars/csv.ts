import { DAY_MS, type TimeZone } from '../time-zone';
import { clockTime, type Schedule, type Slot } from './slot';

const COLUMNS = {
  title: /^(title|subject|programme|program|show|name|summary)$/,
  date: /^(start)?(date|day)$/,
  start: /^(start|starttime|time|from|begin)$/,
  end: /^(end|endtime|to|until)$/,
};
const DATE = /(\d{1,4})([-./])(\d{1,2})\2(\d{1,4})/;
const TIME = /^(\d{1,2})(?:[:.h](\d\d)(?::(\d\d))?)?\s*(?:([ap])\.?m\.?)?$/i;

export type DateOrder = 'auto' | 'dmy' | 'mdy';

/** Reads a sheet whose first row names its columns. */
export async function readCsvSchedule(text: string, zone: TimeZone, order: DateOrder): Promise<Schedule> {
  const [head, ...rows] = await rowsOf(text);
  const names = head?.cells.map((cell) => cell.toLowerCase().replace(/[^a-z]/g, '')) ?? [];
  const columnOf = (name: keyof typeof COLUMNS): number => names.findIndex((each) => COLUMNS[name].test(each));
  if (columnOf('title') < 0 || Math.max(columnOf('start'), columnOf('date')) < 0)
    throw new Error('it is not iCalendar, and its first row does not name the columns "start" and "title"');
  const entries = rows.map(({ cells, line }) => {
    const [title = '', date = '', start = '', end = ''] = (['title', 'date', 'start', 'end'] as const).map(
      (name) => cells[columnOf(name)],
    );
    return { line, title, end, start: `${date} ${start}`.trim() };
  });
  const known = order === 'auto' ? orderOf(entries.map(({ start }) => start)) : order;
  const { slots, problems }: Schedule = { slots: [], problems: [] };
  for (const { line, ...entry } of entries) {
    try {
      slots.push(slotOf(entry, zone, known));
    } catch (error) {
      problems.push(`line ${line} ${(error as Error).message}`);
    }
  }
  return { slots, problems };
}

async function rowsOf(given: string): Promise<{ cells: string[]; line: number }[]> {
  const { parse } = await import('csv-parse/sync');
  const lines = given
    .replace(/\r*\n|\r/g, '\n')
    .replace(/[\ufeff\0]/g, '')
    .replaceAll('\u001a', '');
  // Excel's own first line is blanked, so that the others keep their numbers.
  const text = lines.replace(/^"?sep=."?$/im, '');
  const head = /^.*[a-z].*$/im.exec(text)?.[0] ?? '';
  const [delimiter] = [',', ';', '\t', '|'].sort((a, b) => head.split(b).length - head.split(a).length);
  const options = {
    delimiter,
    info: true,
    ltrim: delimiter !== '\t',
    relax_quotes: true,
    relax_column_count: true,
    skip_empty_lines: true,
  };
  const records = parse(text, options) as unknown as { record: string[]; info: { lines: number } }[];
  return records
    .map(({ record, info }) => ({ cells: record.map((cell) => cell.trim()), line: info.lines }))
    .filter(({ cells }) => cells.some(Boolean));
}

/** One date such as 25/12 settles it for the whole sheet. */
function orderOf(texts: readonly string[]): DateOrder {
  const dates = texts.map((text) => DATE.exec(text) ?? []).filter(([, first = '']) => first.length < 3);
  const [dayFirst, monthFirst] = [1, 3].map((part) => dates.some((date) => Number(date[part]) > 12));
  return dayFirst === monthFirst ? 'auto' : dayFirst ? 'dmy' : 'mdy';
}

function slotOf(
  { title, start, end }: Record<'title' | 'start' | 'end', string>,
  zone: TimeZone,
  order: DateOrder,
): Slot {
  if (!title) throw new Error('has no title');
  const day = dayOf(start, order);
  const from = day + timeOf(start);
  if (!end) return { title, start: zone.moment(from) };
  const to = (DATE.test(end) ? dayOf(end, order) : day) + timeOf(end);
  return { title, start: zone.moment(from), end: zone.moment(to > from ? to : to + DAY_MS) };
}

function dayOf(text: string, order: DateOrder): number {
  const [date, first = '', separator, ...rest] = DATE.exec(text) ?? [];
  const [a, b = NaN, c = NaN] = [first, ...rest].map(Number) as [number, ...number[]];
  const isShort = first.length < 3;
  if (date && isShort && separator !== '.' && order === 'auto' && a !== b && Math.max(a, b) <= 12) {
    throw new Error(`has ${date}, in which the day or the month may be first. Set "dateOrder"`);
  }
  const [day, month] = order === 'mdy' || (order === 'auto' && b > 12) ? [b, a] : [a, b];
  const time = isShort ? clockTime(c < 100 ? 2000 + c : c, month, day) : clockTime(a, b, c);
  if (Number.isNaN(time)) throw new Error(`has no valid date in "${text.slice(0, 40)}"`);
  return time;
}

function timeOf(text: string): number {
  const [, hour, minute = 0, second = 0, half] =
    TIME.exec(
      text
        .split(DATE)
        .at(-1)!
        .replace(/^[\s,T]+/, ''),
    ) ?? [];
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  if (!(hours <= 24 && Number(minute) < 60)) throw new Error(`has no valid time in "${text.slice(0, 40)}"`);
  return 1000 * (3600 * hours + 60 * Number(minute) + Number(second));
}
