const COLOURS = ['#e8833a', '#3a9fbf', '#7cb342', '#ab6fc9', '#e05a7a', '#c9a227', '#4db6ac', '#7986cb'];

/** The colour of the input, clock or presenter at that place, from 1. */
export function colourAt(place: number): string {
  return COLOURS[(place - 1) % COLOURS.length]!;
}
