/** Where positions and sequence numbers begin. Tests raise it to meet in seconds what takes a station days. */
export const FIRST_COUNT: number = Number(process.env.AIRCHAIN_FIRST_COUNT) || 0;
