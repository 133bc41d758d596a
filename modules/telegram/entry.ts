import type { ModuleEntry } from '../../daemon/modules/contract.ts';

export const telegramEntry: ModuleEntry = {
  name: 'telegram',
  sections: ['telegram'],
  paths: ['/api/telegram'],
  enabledByDefault: false,
  // `enabled` switches chat, and not the channel: the original sends job output whatever it says.
  runsWhenOff: true,
  channels: ['telegram'],
  migrations: [
    `CREATE TABLE telegram_offsets (bot TEXT PRIMARY KEY, next INTEGER NOT NULL, saved_at INTEGER NOT NULL);
     CREATE TABLE telegram_users (id TEXT PRIMARY KEY, name TEXT NOT NULL, paired_at INTEGER NOT NULL);
     CREATE TABLE telegram_codes (hash TEXT PRIMARY KEY, expires_at INTEGER NOT NULL);
     CREATE TABLE telegram_transcriptions (at INTEGER NOT NULL, seconds INTEGER NOT NULL);`,
  ],
  commands: () => import('./commands/index.ts'),
  responses: () => import('./responses.ts'),
  load: () => import('./index.ts'),
};
