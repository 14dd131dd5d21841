import type { Schema } from '../../../host/lifecycle/schema';
import { HTTP_URL, SECRET, TEXT } from '../../shared/properties';

const LOGIN = { when: { service: ['lastfm', 'librefm'] } } as const;
const LAST_FM = { ...SECRET, when: { service: ['lastfm'] } } as const;

export const schema = {
  type: 'radio-scrobble',
  takes: 'nothing',
  gives: 'nothing',
  testable: true,
  properties: {
    service: { type: 'string', enum: ['lastfm', 'librefm', 'listenbrainz'], default: 'lastfm' },
    user: { ...TEXT, ...LOGIN },
    password: { ...SECRET, ...LOGIN },
    apiKey: LAST_FM,
    apiSecret: LAST_FM,
    token: { ...SECRET, when: { service: ['listenbrainz'] } },
    only: TEXT,
    except: TEXT,
    url: { ...HTTP_URL, section: 'more' },
  },
} as const satisfies Schema;
