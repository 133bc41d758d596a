import { join } from 'node:path';
import { type Environment, resolveUserPath } from '../../../daemon/home.ts';

// Where other programs keep the user's messages, passwords, cookies and browsing.

const CHROMIUM_BROWSERS = ['BraveSoftware', 'Chromium', 'Microsoft Edge', 'Vivaldi', 'Arc'];

const IN_MAC_LIBRARY = [
  ...[
    'Messages',
    'Mail',
    'Thunderbird',
    'Keychains',
    'Accounts',
    'Cookies',
    'HTTPStorages',
    'Safari',
    'WebKit',
  ],
  ...['Google/Chrome', 'Firefox', 'com.apple.Safari', ...CHROMIUM_BROWSERS].map((name) => `Caches/${name}`),
  ...[
    ...CHROMIUM_BROWSERS,
    ...['Google/Chrome', 'Google/Chrome Beta', 'Google/Chrome Dev', 'Google/Chrome Canary'],
    ...['Microsoft Edge Beta', 'Microsoft Edge Dev', 'com.operasoftware.Opera', 'com.operasoftware.OperaGX'],
    ...['Firefox', 'LibreWolf', 'zen', 'Orion', 'TorBrowser-Data'],
    ...['Signal', 'Telegram Desktop', 'Slack', 'discord', 'Element', '1Password', 'Bitwarden'],
    ...['AddressBook', 'CallHistoryDB', 'MobileSync'],
  ].map((name) => `Application Support/${name}`),
  ...[
    ...['com.apple.Safari', 'com.apple.SafariTechnologyPreview', 'com.apple.mail'],
    ...['com.apple.iChat', 'com.apple.MobileSMS', 'com.tinyspeck.slackmacgap', 'com.bitwarden.desktop'],
  ].map((name) => `Containers/${name}`),
  ...[
    ...['group.net.whatsapp.WhatsApp.shared', '6N38VWS5BX.ru.keepcoder.Telegram', '2BUA8C4S2C.com.1password'],
    ...['group.com.apple.notes', 'UBF8T346G9.Office/Outlook'],
  ].map((name) => `Group Containers/${name}`),
];

const LINUX_BROWSERS = [
  ...['google-chrome', 'google-chrome-beta', 'google-chrome-unstable', 'chromium', 'BraveSoftware'],
  ...['microsoft-edge', 'microsoft-edge-beta', 'microsoft-edge-dev', 'vivaldi', 'opera', 'mozilla'],
];

const IN_CONFIG = [
  ...LINUX_BROWSERS,
  'Signal',
  'Slack',
  'discord',
  'Element',
  '1Password',
  'Bitwarden',
  'op',
];
const IN_DATA = [
  'keyrings',
  'kwalletd',
  'pki',
  'evolution',
  'epiphany',
  'qutebrowser',
  'TelegramDesktop',
  'gopass',
];
const IN_CACHE = [...LINUX_BROWSERS, 'thunderbird', 'evolution'];

const IN_HOME = [
  ...IN_MAC_LIBRARY.map((name) => `Library/${name}`),
  ...['.mozilla', '.librewolf', '.zen', '.thunderbird', '.password-store', '.pki', '.gnome2/keyrings'],
  ...[
    'firefox',
    'chromium',
    'brave',
    'opera',
    'thunderbird',
    'signal-desktop',
    'telegram-desktop',
    'slack',
  ].map((name) => `snap/${name}`),
  ...[
    ...['org.mozilla.firefox', 'org.mozilla.Thunderbird', 'org.chromium.Chromium', 'com.google.Chrome'],
    ...['com.brave.Browser', 'com.microsoft.Edge', 'org.signal.Signal', 'org.telegram.desktop'],
    ...['com.slack.Slack', 'com.discordapp.Discord', 'com.bitwarden.desktop'],
  ].map((name) => `.var/app/${name}`),
];

/** Those of macOS and of Linux alike, since a home can be copied from one to the other. */
export function privateStores(env: Environment): string[] {
  const home = resolveUserPath('/', '~', env);
  const inBaseFolder = (usual: string, moved: string | undefined, names: string[]): string[] =>
    [join(home, usual), ...(moved ? [moved] : [])].flatMap((folder) =>
      names.map((name) => join(folder, name)),
    );

  return [
    '/Library/Keychains',
    ...IN_HOME.map((name) => join(home, name)),
    ...inBaseFolder('.config', env.XDG_CONFIG_HOME, IN_CONFIG),
    ...inBaseFolder('.local/share', env.XDG_DATA_HOME, IN_DATA),
    ...inBaseFolder('.cache', env.XDG_CACHE_HOME, IN_CACHE),
  ];
}
