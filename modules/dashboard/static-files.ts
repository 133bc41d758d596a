import { existsSync, realpathSync, statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { PulseError } from '../../daemon/errors.ts';
import { PACKAGE_ROOT } from '../../daemon/home.ts';
import { asksForHtml, type PageRequest } from '../../daemon/http/api.ts';
import { bytesReply, type Reply } from '../../daemon/http/replies.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { fontFaces, suppliedFonts } from './fonts.ts';

const BUILT_IN = join(PACKAGE_ROOT, 'dist/dashboard');

/** The original's config names this folder whether or not anything was ever built there. */
const ORIGINAL_DEFAULT = /\/Observability\/out$/;

const STRICT_POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; font-src 'self'; connect-src 'self'; " +
  "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

/** We cannot know what someone else's build needs. */
const OWN_BUILD_POLICY = "frame-ancestors 'none'";

/** Nothing else is served, since these files need no token. */
const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.mjs': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.txt': 'text/plain; charset=utf-8',
  '.json': 'application/json',
  '.webmanifest': 'application/manifest+json',
  '.wasm': 'application/wasm',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.jpg': 'image/jpeg',
  '.jpeg': 'image/jpeg',
  '.gif': 'image/gif',
  '.webp': 'image/webp',
  '.ico': 'image/x-icon',
  '.woff': 'font/woff',
  '.woff2': 'font/woff2',
  '.ttf': 'font/ttf',
  '.otf': 'font/otf',
};

/** Where Vite and Next.js put files whose names hold a hash of their content. */
const HASHED = /^\/(assets\/.*-[\w-]{8,64}\.\w+|_next\/static\/.*)$/;

export async function servePage(context: ModuleContext, request: PageRequest): Promise<Reply | undefined> {
  const path = decoded(request.path);
  if (path === undefined || path.startsWith('/api/')) return undefined;

  const folder = chooseFolder(context);
  const send = async (content: Buffer, extension: string): Promise<Reply> => {
    const type = TYPES[extension] ?? '';
    const isZipped = /^text|json|svg/.test(type) && /\bgzip\b/.test(request.header('accept-encoding') ?? '');
    const body = isZipped ? await promisify(gzip)(content) : content;
    const headers = {
      'content-type': type,
      ...(isZipped && { 'content-encoding': 'gzip' }),
      vary: 'accept-encoding',
      'cache-control':
        extension !== '.html' && HASHED.test(path) ? 'public, max-age=31536000, immutable' : 'no-store',
      'content-security-policy': folder === BUILT_IN ? STRICT_POLICY : OWN_BUILD_POLICY,
      'x-content-type-options': 'nosniff',
      'referrer-policy': 'no-referrer',
      'cross-origin-resource-policy': 'same-origin',
    };
    return bytesReply(200, body, headers);
  };

  if (path === '/fonts.css' && folder === BUILT_IN)
    return send(Buffer.from(fontFaces(context.paths.home)), '.css');

  const font = path.startsWith('/fonts/')
    ? suppliedFonts(context.paths.home).find(({ url }) => url === request.path)
    : undefined;
  const isPage = path === '/' || asksForHtml(request.header('accept'));
  const candidates = [path, ...(isPage ? [`${path}.html`, `${path}/index.html`, '/index.html'] : [])];
  const file = font?.path ?? candidates.map((name) => fileInside(folder, name)).find(Boolean);
  return file ? send(await readFile(file), extname(file).toLowerCase()) : undefined;
}

function decoded(path: string): string | undefined {
  try {
    return decodeURIComponent(path);
  } catch {
    return undefined;
  }
}

function chooseFolder(context: ModuleContext): string {
  const own = context.use('observability')?.dashboardDir();
  const isBuilt = (folder: string): boolean => existsSync(join(folder, 'index.html'));
  if (!own || (ORIGINAL_DEFAULT.test(own) && !isBuilt(own))) {
    if (isBuilt(BUILT_IN)) return BUILT_IN;
    throw new PulseError('module_unavailable', 'The dashboard has not been built. Run `npm run build`.');
  }
  if (!isBuilt(own))
    throw new PulseError(
      'module_unavailable',
      'There is no index.html in dashboard_dir. Build your dashboard, or remove that key from PULSE.toml.',
    );

  const prefix = join(realpathSync(own), '/');
  const { state, user } = context.paths;
  if ([state, user].some((path) => existsSync(path) && `${realpathSync(path)}/`.startsWith(prefix)))
    throw new PulseError(
      'module_unavailable',
      'dashboard_dir holds your private files, and is served without a token. Name a folder that holds only the build.',
    );
  return own;
}

function fileInside(folder: string, path: string): string | undefined {
  if (path.includes('/.')) return undefined;
  try {
    const real = realpathSync(join(folder, path));
    const isServed = real.startsWith(`${realpathSync(folder)}/`) && extname(real).toLowerCase() in TYPES;
    return isServed && statSync(real).isFile() ? real : undefined;
  } catch {
    return undefined;
  }
}
