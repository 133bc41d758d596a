import type { Fields } from '../core/action.ts';

/** The parts of Cloudflare's bindings that Arbol uses. */
export interface Statement {
  bind(...values: unknown[]): Statement;
  run(): Promise<{ meta: { changes: number } }>;
  all<Row>(): Promise<{ results: Row[] }>;
}

export interface Database {
  prepare(sql: string): Statement;
  batch(statements: Statement[]): Promise<unknown>;
}

export interface Namespace {
  get<Value>(key: string, type: 'json'): Promise<Value | null>;
  put(key: string, value: string, options: { expirationTtl: number }): Promise<void>;
}

export interface Service {
  fetch(url: string, init: RequestInit): Promise<Response>;
}

export interface QueueMessage {
  body: { key: string };
  /** 1 at its first delivery. */
  attempts: number;
  ack(): void;
  retry(options: { delaySeconds: number }): void;
}

/** Each Worker has only the bindings that its wrangler.json names. */
export interface Env extends Fields {
  AUTH_TOKEN?: string;
  KV: Namespace;
  DB: Database;
  QUEUE: { sendBatch(messages: { body: QueueMessage['body'] }[]): Promise<void> };
  SANDBOX: {
    getByName(name: string): {
      run(command: string): Promise<{ stdout: string; stderr: string; code: number }>;
    };
  };
}

/**
 * One invocation on the free plan may make 50 D1 queries, and call 32 Workers. A step takes two of each, an item up to
 * three more queries, and a batch up to eleven.
 */
export const STEPS_IN_BATCH = 10;
export const MAX_BATCH_SIZE = 5;

export const YEAR_SECONDS = 365 * 24 * 60 * 60;

export function bindingOf(name: string): string {
  return name.toUpperCase().replace(/\W/g, '_');
}
