/** Names a chat among those of all surfaces. It owns the chat's conversations. */
export function chatKey({ surface, chat }: { surface: string; chat: string }): string {
  return `${surface}:${chat}`;
}
