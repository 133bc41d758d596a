import { isGap, type Summary } from './parse/summary.ts';
import { folderOf, isReadme } from './tree.ts';

/** Changes whenever the file does, and is had without reading it. */
export type Signature = string;

/** A row of the table `files`, without its id. In this form it is quick to pass between threads and to store. */
export type Listing = [path: string, ...columns: (string | number | null)[]];

export function toListing(path: string, signature: Signature, size: number, summary: Summary): Listing {
  return [
    path,
    folderOf(path),
    signature,
    size,
    summary.category,
    summary.kind,
    summary.own_publish,
    summary.completeness,
    Number(summary.inferred),
    Number(isReadme(path)),
    Number(isGap(summary)),
    Number(summary.review_cadence_days > 0),
  ];
}
