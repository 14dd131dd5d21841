import type { OnAir } from '../../lib/studio/on-air';
import type { EngineHost } from '../lifecycle/engine-host';
import { feedersOf, framesOf, originOf, reachedFrom, upstreamOf } from './chain';
import { sendCommand } from './node-commands';
import { stateOf } from './state';

/** The output that carries most of the sources. Of equals, one that has an audience comes before a recording. */
function outputFor(nodes: readonly EngineHost[], sources: readonly string[]): EngineHost | undefined {
  const rankOf = (output: EngineHost): number => {
    const carried = reachedFrom(output, feedersOf).filter(({ id }) => sources.includes(id)).length;
    return carried && carried + (output.engine?.audience ? 0.5 : 0);
  };
  const ranked = nodes.filter(({ traits }) => traits.gives === 'nothing').map((node) => ({ node, rank: rankOf(node) }));
  return ranked.filter(({ rank }) => rank > 0).sort((a, b) => b.rank - a.rank)[0]?.node;
}

/** A mix passes on every input that plays, and any other node only one. */
function heardFeedersOf(node: EngineHost): EngineHost[] | EngineHost | undefined {
  if (node.stopped) return undefined;
  return node.traits.type === 'radio-mix'
    ? feedersOf(node).filter((each) => framesOf(each)?.recent.length)
    : upstreamOf(node);
}

/** What listeners of these sources hear. `overlays` are those of them that may play over the programme. */
export function onAirOf(
  nodes: readonly EngineHost[],
  sources: readonly string[],
  overlays: readonly string[],
): OnAir | undefined {
  const output = outputFor(nodes, sources);
  if (!output) return undefined;
  // A presenter is watching, and expects a prompt answer to the next button.
  for (const clock of output.clocks) clock.markInteractive();
  const heard = reachedFrom(output, heardFeedersOf);
  const programme = heard.find((node) => !overlays.includes(originOf(node).id)) ?? output;
  const { id } = originOf(programme);
  const isSkippable = sources.includes(id) && !overlays.includes(id);
  return {
    playing: stateOf(programme, ''),
    listeners: [...output.channel.audiences().values()].reduce((sum, { listeners }) => sum + listeners, 0),
    isHeard: (source) => heard.some((node) => node.id === source && stateOf(node, '').onAir),
    skip: isSkippable ? () => sendCommand(programme, { action: 'skip' }) : undefined,
  };
}
