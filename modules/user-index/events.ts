import type { Entry } from './responses.ts';

declare module '../../daemon/events.ts' {
  interface EventData {
    'user.file.updated': Pick<
      Entry,
      'path' | 'title' | 'category' | 'kind' | 'publish' | 'problem' | 'warnings'
    >;
    'user.file.removed': { path: string };
    'user.index.ready': { files: number };
  }
}
