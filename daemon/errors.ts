/** Every error code of the API, with its HTTP status. Codes are public: add, never rename. */
const STATUS_BY_CODE = {
  invalid_request: 400,
  invalid_json: 400,
  invalid_schedule: 400,
  invalid_path: 400,
  unknown_command: 400,
  unknown_channel: 400,
  unauthorized: 401,
  forbidden_host: 403,
  forbidden_origin: 403,
  forbidden_scope: 403,
  forbidden_path: 403,
  not_found: 404,
  already_exists: 409,
  already_decided: 409,
  job_running: 409,
  job_not_running: 409,
  job_invalid: 409,
  file_generated: 409,
  precondition_failed: 412,
  too_large: 413,
  file_unreadable: 422,
  upgrade_required: 426,
  precondition_required: 428,
  too_many_requests: 429,
  internal_error: 500,
  cannot_start: 500,
  module_unavailable: 503,
  model_not_configured: 503,
  temporarily_unavailable: 503,
  storage_full: 507,
  storage_read_only: 507,
} as const;

export type ErrorCode = keyof typeof STATUS_BY_CODE;

const BRAND = Symbol.for('pulse.error');

/** A failure that the user can act on. Its message names the cause and the fix. */
export class PulseError extends Error {
  readonly code: ErrorCode;

  /** The SDK is bundled apart, so a user's module throws another copy of this class. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return typeof value === 'object' && value !== null && BRAND in value;
  }

  constructor(code: ErrorCode, message: string) {
    super(message);
    this.code = code;
    Object.defineProperty(this, BRAND, {});
  }

  get status(): number {
    return STATUS_BY_CODE[this.code];
  }

  toJSON(): { code: ErrorCode; message: string } {
    return { code: this.code, message: this.message };
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system or SQLite error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  const hasCode = typeof error === 'object' && error !== null && 'code' in error;
  return hasCode && typeof error.code === 'string' ? error.code : undefined;
}
