declare module '../../daemon/events.ts' {
  interface EventData {
    'security.event': { event_type: string; tool: string; target: string; reason: string };
  }
}

export {};
