export type Fields = Record<string, unknown>;

export const CAPABILITIES = ['llm', 'shell', 'readFile', 'writeFile', 'fetch', 'kv', 'notify'] as const;
export const TIERS = ['fast', 'standard', 'smart'] as const;
export type Tier = (typeof TIERS)[number];

/** Of an action's input or output, as JSON. */
export const MAX_VALUE_LENGTH = 1024 * 1024;
export const DEFAULT_MAX_TOKENS = 2048;

export interface Manifest {
  name: string;
  description: string;
  input: Fields;
  output: Fields;
  requires: (typeof CAPABILITIES)[number][];
  /** Variables that the action may read in `ctx.env`. */
  secrets: string[];
  timeout_ms?: number | undefined;
}

export interface LlmOptions {
  tier?: Tier | undefined;
  system?: string | undefined;
  json?: boolean | undefined;
  maxTokens?: number | undefined;
}

export interface LlmAnswer {
  text: string;
  json?: unknown;
  usage?: { input: number; output: number };
}

export interface Message {
  message: string;
  title?: string | undefined;
  channels?: string[] | undefined;
  /** For the email channel. */
  to?: string | undefined;
}

export interface Capabilities {
  llm(prompt: string, options?: LlmOptions): Promise<LlmAnswer>;
  shell(command: string): Promise<{ stdout: string; stderr: string; code: number }>;
  readFile(path: string): Promise<string>;
  writeFile(path: string, content: string): Promise<void>;
  fetch(url: string | URL | Request, init?: RequestInit): Promise<Response>;
  kv: {
    get(key: string): Promise<unknown>;
    set(key: string, value: unknown, ttlSeconds?: number): Promise<void>;
  };
  notify(message: Message): Promise<{ id: string }>;
}

export interface ActionContext<Required extends keyof Capabilities = never> {
  capabilities: Pick<Capabilities, Required>;
  env: { mode: 'local' | 'cloud' } & Record<string, string | undefined>;
}

/**
 * `final`: the same input would fail again. `blocked`: no input can pass until a budget or a setting changes.
 * `transient`: this input may pass later. `unavailable`: no input can pass until a service answers again.
 */
const FAILURE_KINDS = ['error', 'final', 'blocked', 'transient', 'unavailable'] as const;
export type FailureKind = (typeof FAILURE_KINDS)[number];

export interface Failure {
  success: false;
  error: string;
  kind: FailureKind;
  /** The fault lies with a service that the user set up, and not with the input. Health shows it. */
  is_outage?: true;
}

export type Outcome = { success: true; output: Fields } | Failure;
export type ActionResult = Outcome & { duration_ms: number; cost_usd: number };

export function failure(kind: FailureKind, message: string): Error {
  return Object.assign(new Error(message), { kind });
}

/** An action is bundled apart from its host, so the kind is a field and not a class. */
export function toFailure(thrown: unknown): Failure {
  const { kind, message, is_outage } = isFields(thrown) ? thrown : {};
  return {
    success: false,
    error: String(message ?? thrown).slice(0, 2000),
    kind: FAILURE_KINDS.find((known) => known === kind) ?? 'error',
    ...(is_outage === true && { is_outage }),
  };
}

/** Whether the other items would fail in the same way, so that trying them is pointless. */
export function holdsUpAll(
  failure: Failure | undefined,
): failure is Failure & { kind: 'blocked' | 'unavailable' } {
  return failure?.kind === 'blocked' || failure?.kind === 'unavailable';
}

export function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The value at a path such as `data.items`. */
export function fieldAt(value: unknown, path: string): unknown {
  let found = value;
  for (const key of path.split('.').filter(Boolean)) found = Object(found)[key];
  return found;
}

/** An address that came from outside may get mail only if the user listed it. */
export function requireRecipient(to: string | undefined, listed: string[]): void {
  if (to === undefined || listed.some((address) => address.toLowerCase() === to.toLowerCase())) return;
  throw failure('final', `Actions may not mail ${to}. List it in email_recipients under [arbol].`);
}
