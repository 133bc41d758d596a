import type { Entry } from '../user-index/index.ts';

// What the routes under /api/dashboard give. The web app is built against these types.

export type Tile = Pick<
  Entry,
  | 'path'
  | 'title'
  | 'category'
  | 'kind'
  | 'publish'
  | 'completeness'
  | 'staleness_days'
  | 'overdue_review'
  | 'item_count'
  | 'problem'
  | 'preview'
>;

/** Figures for a category or a folder. */
export interface Shelf {
  name: string;
  count: number;
  overdue: number;
  completeness: number;
}

export interface Category extends Shelf {
  files: Tile[];
}

export interface LifeOverview extends Shelf {
  published: number;
  categories: Category[];
  domains: Shelf[];
  stalest: Tile[];
}

/** With a folder, `file` is its README. Both are null where there is nothing. */
export interface Place {
  file: string | null;
  folder: (Category & { has_more: boolean; folders: Shelf[] }) | null;
}
