export interface IncomingMessage {
  /** The service's own id. A message that comes again with the same id is dropped. */
  id: string;
  chat: string;
  sender: string;
  /** Only what the sender typed or pressed, since this alone can be a command or answer a question. */
  text: string;
  /** Anything else, such as files and quotes. It is stored as JSON, and comes back to `open`. */
  content?: unknown;
  /** It was said in a group, to someone else. It is neither stored nor answered. */
  isOverheard?: boolean | undefined;
}

/** Pressing it sends `command` as the presser's message. */
export interface Button {
  label: string;
  command: string;
}

/** The `details` of each notification on a surface's channel. */
export interface ReplyDetails {
  chat: string;
  /** The message that showed the reply as it grew, and that the reply should now replace. */
  draft?: string | null;
  /** In rows. */
  buttons?: Button[][];
}

/** Shows that a reply is on its way. */
export interface Progress {
  /** Takes the whole text so far. */
  show(text: string): void;
  /** Resolves once nothing more will be shown. It never rejects. */
  end(): Promise<void>;
}

export interface OpenedMessage {
  text: string;
  /** Images, PDFs and text files. Set `outside` too unless the user made them. */
  attachments?: { name: string; bytes: Buffer }[] | undefined;
  /** Set when some of it is untrusted, because someone else wrote it. It names the source, such as `mail`. */
  outside?: string | undefined;
}

/** A transport for chat. Its module also gives the outbox a channel named `NAME-chat`, for the replies. */
export interface Surface {
  name: string;
  /** The most model replies for one message. Default: that of `[agent]`. */
  maxTurns?: number | undefined;
  timeoutMs?: number | undefined;
  /** Whether its channel shows `ReplyDetails.buttons`. Otherwise a prompt says what to type. */
  hasButtons?: boolean;
  /** Whoever it allows can use the agent as you do. It cannot be async. */
  allows(sender: string): boolean;
  /** The private chat of the first allowed user, where approvals that began elsewhere are put. */
  ownerChat?(): string | undefined;
  /** For a message in a chat that others can read: the chat that its sender has with Pulse alone. */
  privateChat?(message: { chat: string; sender: string }): string | undefined;
  /** Makes a request of a message that has `content`. What it throws is the reply. */
  open?(message: { text: string; content: string }, signal: AbortSignal): Promise<OpenedMessage>;
  showProgress?(chat: string, onDraft: (draft: string) => void): Progress | undefined;
}
