const PAIR =
  /^(?:[-*+] +(?:\*\*(.+?):?\*\*|([^:—]{1,60}?)(?=:\s| —| →))|\*\*(.+?):?\*\*) *(?::|—|–|→|-)? +(\S.*)$/;

/** Turns each run of `**key**: value` lines into a table, and leaves the rest as it is written. */
export function withPairsAsTables(text: string): string {
  let isInTable = false;
  let isInCode = false;
  const lines = text.split('\n').map((line) => {
    if (/^\s*(```|~~~)/.test(line)) isInCode = !isInCode;
    const [, bold, plain, bare, value] = (!isInCode && line.length < 2000 && PAIR.exec(line)) || [];
    const wasInTable = isInTable;
    isInTable = value !== undefined;
    if (value === undefined) return wasInTable ? `\n${line}` : line;

    const cells = [bold ?? plain ?? bare ?? '', value].map((cell) => cell.replaceAll('|', '\\|'));
    return `${wasInTable ? '' : '\n| Key | Value |\n|---|---|\n'}| ${cells.join(' | ')} |`;
  });
  return lines.join('\n');
}
