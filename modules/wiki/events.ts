declare module '../../daemon/events.ts' {
  interface EventData {
    'wiki.updated': { path: string };
  }
}

export {};
