/** One occurrence. It has `startMs`, or if it lasts all day, its first `day` as YYYY-MM-DD. */
export interface Occurrence {
  /** The same in every calendar that holds the event. */
  uid: string;
  title: string;
  startMs?: number;
  day?: string;
}

/** A source may return more than lies in the window. */
export interface Window {
  fromMs: number;
  toMs: number;
  timezone: string;
}

export interface Reading {
  occurrences: Occurrence[];
  problems: string[];
  /** None of the source could be read. */
  isUnread?: boolean;
  /** Those of the problems that are transient. */
  outages?: string[];
}

/** A calendar's server answered with an HTTP failure. */
export class CalendarRefusal extends Error {
  readonly status: number;

  constructor(message: string, status: number, options?: ErrorOptions) {
    super(message, options);
    this.status = status;
  }
}
