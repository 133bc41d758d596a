export const event = (summary, ...lines) =>
  `BEGIN:VEVENT\nUID:${summary.split(',')[0]}\nSUMMARY:${summary}\n${lines.join('\n')}\nEND:VEVENT\n`;

export const calendar = (...parts) => `BEGIN:VCALENDAR\nVERSION:2.0\n${parts.join('')}END:VCALENDAR\n`;

/** A zone whose clocks change on the days that Europe's do, unless others are given. */
export const rules = (
  name,
  winter = '+0100',
  summer = '+0200',
  [spring, autumn] = ['-1SU;BYMONTH=3', '-1SU;BYMONTH=10'],
) => `BEGIN:VTIMEZONE\nTZID:${name}
BEGIN:STANDARD\nDTSTART:16010101T030000\nTZOFFSETFROM:${summer}\nTZOFFSETTO:${winter}\nRRULE:FREQ=YEARLY;BYDAY=${autumn}\nEND:STANDARD
BEGIN:DAYLIGHT\nDTSTART:16010101T020000\nTZOFFSETFROM:${winter}\nTZOFFSETTO:${summer}\nRRULE:FREQ=YEARLY;BYDAY=${spring}\nEND:DAYLIGHT
END:VTIMEZONE\n`;
