// Arbol's Workers use this too, so it imports nothing of Node's.

const formats = new Map<string, Intl.DateTimeFormat>();

/** How far a zone's clocks are ahead of UTC's. `toWallMs` is cheaper for the system's own zone. */
export function zoneOffsetMinutes(atMs: number, zone: string): number {
  const format =
    formats.get(zone) ?? new Intl.DateTimeFormat('en', { timeZone: zone, timeZoneName: 'longOffset' });
  formats.set(zone, format);
  const [, sign = '+', hours = 0, minutes = 0] = /GMT([+-])(\d+):(\d+)/.exec(format.format(atMs)) ?? [];
  return Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes));
}
