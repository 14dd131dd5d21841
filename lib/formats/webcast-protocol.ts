// The studio's page shares this file, so it imports nothing.

export const WEBCAST_PROTOCOL = 'webcast';

/** WebSocket close codes. After `again` a client should connect again, and after the others it should not. */
export const CLOSE = { ended: 1000, malformed: 1002, refused: 1008, again: 1013 } as const;
