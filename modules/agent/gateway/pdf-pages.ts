const PAGE = /\/Type\s*\/Page\b/g;
const OBJECT_STREAM = /\/Type\s*\/ObjStm\b.{0,500}?stream\r?\n/gs;

/** A small file can inflate to gigabytes. */
const MAX_INFLATED_BYTES = 32 * 1024 * 1024;

/** For a file whose pages cannot all be found, such as an encrypted one. A page of plain text is a little larger. */
const BYTES_PER_PAGE = 800;

/** How many pages a provider will bill for. It errs high: a page that was replaced by a later edit counts twice. */
export function countPdfPages(bytes: Buffer): number {
  // Loaded only now, since this file is part of every start.
  const { constants, inflateSync } = process.getBuiltinModule('node:zlib');
  const text = bytes.toString('latin1');
  let pages = text.match(PAGE)?.length ?? 0;
  let roomBytes = MAX_INFLATED_BYTES;

  try {
    // Since PDF 1.5, most writers keep the pages' entries in compressed streams.
    for (const { 0: heading, index } of text.matchAll(OBJECT_STREAM)) {
      const options = { maxOutputLength: roomBytes, finishFlush: constants.Z_SYNC_FLUSH };
      const inflated = inflateSync(bytes.subarray(index + heading.length), options);
      roomBytes -= inflated.length;
      pages += inflated.toString('latin1').match(PAGE)?.length ?? 0;
    }
    if (pages > 0) return pages;
  } catch {
    // The estimate below stands in for the streams that could not be read.
  }
  return Math.max(pages, Math.ceil(bytes.length / BYTES_PER_PAGE));
}
