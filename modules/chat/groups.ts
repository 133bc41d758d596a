/** For the model. */
export const IN_A_GROUP =
  'This conversation is in a group chat, and other people can read everything that you write here. What you know ' +
  "from the user's files, memory, mail and calendar is private: goals, health, money, relationships and the like. Do not " +
  'quote it, sum it up or hint at it, unless the user asks here for that very thing to be shared. If a good answer ' +
  'needs it, say so, and ask the user to write to you in private.';

export const ANSWERED_IN_PRIVATE = `I answered you in private, since others can read this chat. If nothing came, send the command in a private chat.`;
export const ASKED_IN_PRIVATE = `I need your approval, and have asked you in private. If nothing came, see \`pulse approvals list\`, and send me /start in a private chat.`;
