import type { IncomingMessage, ServerResponse } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import type { Hono } from 'hono';
import { PulseError } from '../errors.ts';
import type { Api } from './api.ts';
import { createApp } from './app.ts';
import { createHostApi } from './host-routes.ts';
import type { AppEnv, ServerParts } from './parts.ts';
import { refusalOf } from './refusal.ts';

/** Gives each request to the Hono app, which is made again whenever a module starts or stops. */
export class RequestHandler {
  private readonly parts: ServerParts;
  private readonly hostApi: Api;
  private current: { revision: number; app: Hono<AppEnv> } | undefined;

  /** Answers a request that came to the port. */
  readonly listener: (request: IncomingMessage, response: ServerResponse) => Promise<void>;

  constructor(parts: ServerParts) {
    this.parts = parts;
    this.hostApi = createHostApi(parts);
    this.listener = getRequestListener((request, env) => this.fetch(request, env), {
      overrideGlobalObjects: false,
      // The adapter comes here when it cannot make a URL of the request.
      errorHandler: () =>
        refusalOf(
          new PulseError(
            'invalid_request',
            'This is not a valid address. Send a plain path that starts with "/", with no backslash or encoded dots.',
          ),
          parts.log,
        ),
    });
  }

  async fetch(request: Request, env: AppEnv['Bindings']): Promise<Response> {
    const { supervisor, log } = this.parts;
    try {
      const { revision } = supervisor;
      if (this.current?.revision !== revision)
        this.current = { revision, app: createApp(this.parts, this.hostApi) };
      return await this.current.app.fetch(request, env);
    } catch (error) {
      return refusalOf(error, log);
    }
  }
}
