import { listDevices } from '../../lib/codecs/devices';
import { findFfmpeg } from '../../lib/codecs/ffmpeg';
import type { Definition } from './definition';
import type { NodeRed } from './node-red';

/** Lets a dialog list the sound devices of a driver. */
export function addDeviceRoute({ httpAdmin, auth }: NodeRed, definitions: readonly Definition[]): void {
  httpAdmin?.get('/airchain/devices/:type/:driver', auth.needsPermission('flows.write'), ({ params }, response) => {
    const { schema } = definitions.find((definition) => definition.schema.type === params.type) ?? {};
    const driver = schema?.properties.driver?.enum?.find((name) => name === params.driver);
    const list = async (): Promise<object[]> =>
      driver
        ? listDevices(
            findFfmpeg('', { warn: () => undefined }),
            String(driver),
            schema?.gives === 'audio' ? 'sources' : 'sinks',
          )
        : [];
    // The field takes any name, so a list that cannot be made is only a missing convenience.
    void list()
      .catch(() => [])
      .then((devices) => response.json(devices));
  });
}
