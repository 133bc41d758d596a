import { readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { dirname, join, relative } from 'node:path';
import { PACKAGE_ROOT } from './home.ts';

const DIST = join(PACKAGE_ROOT, 'dist');
const FRAME_END = /^([\w/.-]+\.[cm]js):(\d+):(\d+)/;

/** An error that repeats should not have its maps read each time. */
const REMEMBERED_FRAMES = 500;
const sources = new Map<string, string | undefined>();

/**
 * Rewrites the stack frames in a text from places in the bundle to places in the source. The maps are read only now
 * and are not kept, whereas Node's own support would hold them all in memory from the start.
 */
export function withSourceFrames(text: string): string {
  const [before = '', ...frames] = text.split(`${DIST}/`);
  const maps = new Map<string, SourceMap | undefined>();

  const rewritten = frames.map((rest) => {
    const [frame, file = '', line, column] = FRAME_END.exec(rest) ?? [];
    if (frame && !sources.has(frame)) {
      if (sources.size >= REMEMBERED_FRAMES) sources.clear();
      if (!maps.has(file)) maps.set(file, readMap(file));
      sources.set(frame, findSource(maps.get(file), file, Number(line), Number(column)));
    }
    const source = frame && sources.get(frame);
    return source ? source + rest.slice(frame.length) : `${DIST}/${rest}`;
  });
  return before + rewritten.join('');
}

function readMap(file: string): SourceMap | undefined {
  try {
    return new SourceMap(JSON.parse(readFileSync(join(DIST, `${file}.map`), 'utf8')));
  } catch {
    // An upgrade has removed the map, or the file never had one.
    return undefined;
  }
}

function findSource(
  map: SourceMap | undefined,
  file: string,
  line: number,
  column: number,
): string | undefined {
  const entry = map?.findEntry(line - 1, column - 1);
  if (!entry || !('originalSource' in entry) || !entry.originalSource) return undefined;

  const path = relative(PACKAGE_ROOT, join(DIST, dirname(file), entry.originalSource));
  return `${path}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
}
