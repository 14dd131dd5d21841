/** The named cells of each row of a report, joined by commas. No cell may hold a comma itself. */
export function cellsOf(csv, ...names) {
  const [head, ...rows] = csv
    .trim()
    .split('\r\n')
    .map((line) => line.replaceAll('"', '').split(','));
  return rows.map((row) => names.map((name) => row[head.indexOf(name)]).join());
}
