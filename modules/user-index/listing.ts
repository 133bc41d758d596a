import { glanceAt } from '../../daemon/text-file.ts';
import { isGap, type Summary, summarise } from './parse/summary.ts';
import { readSource } from './read-file.ts';
import { folderOf, isReadme, isReadmeCopy } from './tree.ts';

const BATCH_FILES = 50;

/** A batch of large files ends early, so that it holds up the daemon no longer than one of them would. */
const BATCH_BYTES = 256 * 1024;

/** What the totals and the filters know of a file, in a form that is quick to pass between threads and to store. */
export type Listing = [path: string, ...columns: (string | number | null)[]];

export const LISTING_COLUMNS = [
  'path',
  'folder',
  'size',
  'category',
  'kind',
  'own_publish',
  'completeness',
  'inferred',
  'is_readme',
  'is_readme_copy',
  'is_unmerged',
  'is_gap',
  'has_cadence',
];

export interface Batch {
  /** Real time, like that of the files. */
  readAtMs: number;
  listings: Listing[];
  /** The paths that are no longer files. */
  gone: string[];
}

export function toListing(path: string, size: number, summary: Summary): Listing {
  return [
    path,
    folderOf(path),
    size,
    summary.category,
    summary.kind,
    summary.own_publish,
    summary.completeness,
    Number(summary.inferred),
    Number(isReadme(path)),
    Number(isReadmeCopy(path)),
    Number(summary.is_unmerged),
    Number(isGap(summary)),
    Number(summary.review_cadence_days > 0),
  ];
}

/** Takes the next few paths. All are read before any is scored, which is quicker than doing each in turn. */
export function readBatch(root: string, paths: Iterator<string>): Batch {
  const readAtMs = Date.now();
  const files: { path: string; source: { size: number; text?: string; problem?: string } }[] = [];
  const gone: string[] = [];
  for (let count = 0, bytes = 0; count < BATCH_FILES && bytes < BATCH_BYTES; count++) {
    const { done, value: path } = paths.next();
    if (done) break;

    const source = glanceAt(`${root}/${path}`) ?? readSource(`${root}/${path}`);
    if (source) files.push({ path, source });
    else gone.push(path);
    bytes += source?.size ?? 0;
  }

  const listings = files.map(({ path, source: { size, text = '', problem } }) =>
    toListing(path, size, summarise(path, text, problem).summary),
  );
  return { readAtMs, listings, gone };
}
