declare module '../../daemon/events.ts' {
  interface EventData {
    'arbol.step': { pipeline: string; step: number; steps: number; action: string; success: boolean };
    'arbol.progress': { flow: string } & Record<
      'new' | 'delivered' | 'filtered' | 'failed' | 'set_aside',
      number
    >;
  }
}

export {};
