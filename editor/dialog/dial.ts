import { type ClockItem, HOUR_MS, segmentsOf } from '../../lib/formats/hour-clock';
import { colourAt } from './colours';
import type { Choices } from './fields';

/** The dialog cannot know how long tracks are, so it draws each this long where there is room. */
const TRACK_MS = 180_000;
const RADIUS = 30;

interface Arc {
  readonly item: ClockItem;
  readonly from: number;
  readonly length: number;
}

/** Draws the hour with a colour for each input, a mark at each timed item, and a key. */
export function drawDial(figure: JQuery, items: readonly ClockItem[], inputs: Choices): void {
  const labelOf = (input: number): string => inputs.labelOf(inputs.order()[input - 1] ?? '?');
  const valid = items.filter(({ at, tracks }) => /^([0-5]?\d:[0-5]\d)?$/.test(at) && tracks >= 0);
  const svg = shape('svg', { viewBox: '-60 -60 120 120', 'aria-hidden': 'true' });
  for (const { item, from, length } of arcsOf(valid)) {
    // One dash of a circle's outline, a little short so that neighbours of one colour stay apart.
    const dash = { pathLength: HOUR_MS, 'stroke-dasharray': `${Math.max(length / 2, length - 10_000)} ${HOUR_MS}` };
    const turned = `rotate(${(360 * from) / HOUR_MS - 90})`;
    const arc = shape('circle', { r: RADIUS, stroke: colourAt(item.input), transform: turned, ...dash });
    svg.append(arc.append(shape('title', {}).text(labelOf(item.input))));
  }
  for (const { at, timed } of segmentsOf(valid)) {
    if (!timed) continue;
    const angle = (2 * Math.PI * at) / HOUR_MS;
    const point = (radius: number): [number, number] => [radius * Math.sin(angle), -radius * Math.cos(angle)];
    const [x, y] = point(51);
    svg.append(
      shape('path', { d: `M${point(17).join()}L${point(42).join()}`, class: `airchain-${timed.start}` }),
      shape('text', { x, y }).text(`:${timed.at.padStart(5, '0').slice(0, 2)}`),
    );
  }
  const key = [...new Set(valid.map(({ input }) => input))].map((input) =>
    $('<span>').text(labelOf(input)).css('border-color', colourAt(input)),
  );
  figure.empty().append(svg, $('<figcaption>').append(key));
}

function shape(name: string, attributes: Record<string, string | number>): JQuery<SVGElement> {
  const element = document.createElementNS('http://www.w3.org/2000/svg', name);
  // jQuery would put the names in lower case.
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, String(value));
  return $(element);
}

/** A fill takes the time that its segment has left. Without one, the segment's tracks share all of it. */
function arcsOf(items: readonly ClockItem[]): Arc[] {
  return segmentsOf(items).flatMap(({ at, timed, repeated }, index, segments) => {
    const span = (segments[index + 1]?.at ?? segments[0]!.at + HOUR_MS) - at;
    const all = [...new Set([...(timed ? [timed] : []), ...repeated])];
    const fill = all.findIndex(({ tracks }) => tracks === 0);
    const played = fill < 0 ? all : all.slice(0, fill + 1);
    const count = played.reduce((sum, { tracks }) => sum + (tracks || 1), 0);
    const track = fill < 0 && repeated.length > 0 ? span / count : Math.min(TRACK_MS, span / count);
    let end = at;
    return played.map((item) => {
      const from = end;
      end = item.tracks > 0 ? from + item.tracks * track : at + span;
      return { item, from, length: end - from };
    });
  });
}
