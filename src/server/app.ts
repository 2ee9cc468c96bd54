/** What every request passes: the login, the bound on its body, and the way to its call. */
import express, { type Express, type NextFunction, type Request, type Response } from 'express';
import { KettleError, messageOf, quote } from '../core/errors';
import { limit } from '../core/limits';
import type { Logger } from '../core/log/logger';
import { maskSecrets } from '../core/log/secrets';
import { CHANGING, type Handler, READING } from './calls';
import type { ServerConfig } from './config';
import { isCrossSite } from './cross-site';
import { isAuthorized } from './logins';
import type { Pairs } from './protocol';
import { Refusal } from './refusal';
import { webResult } from './replies';
import type { Runs } from './runs';

const HEADERS = {
  'Cache-Control': 'no-store',
  'Content-Security-Policy':
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'none'; sandbox allow-same-origin",
  'X-Content-Type-Options': 'nosniff',
};

function queryOf(request: Request, body: Buffer): Pairs {
  const { search } = new URL(request.originalUrl, 'http://server');
  // curl marks any body as a form, unless it is told otherwise.
  const isForm = request.is('urlencoded') && !/^(<|PK\x03)/.test(body.toString('latin1', 0, 3));
  const pairs = [
    ...new URLSearchParams(search),
    ...new URLSearchParams(isForm ? body.toString() : ''),
  ];
  return Object.fromEntries(pairs.reverse());
}

function refusalOf(error: unknown): Refusal {
  if (error instanceof Refusal) {
    return error;
  }
  const { status = error instanceof KettleError ? 400 : 500 } = Object(error) as {
    status?: number;
  };
  return status === 413
    ? Refusal.past('PAN_SERVER_BODY_BYTES', status, 'the request is too large')
    : new Refusal(status, messageOf(error));
}

export function createApp(config: ServerConfig, runs: Runs, log: Logger): Express {
  const app = express().disable('x-powered-by').disable('etag');
  const readBody = express.raw({
    type: () => true,
    limit: limit('PAN_SERVER_BODY_BYTES'),
    inflate: false,
  });
  const serve = (handle: Handler) => async (request: Request, response: Response) => {
    const body = (request.body as Buffer | undefined) ?? Buffer.alloc(0);
    const xml = await handle({ query: queryOf(request, body), body, response, runs, config });
    if (xml !== undefined) {
      response.type('text/xml').send(xml);
    }
  };
  const guardChange = ({ headers, method }: Request, _: Response, next: NextFunction): void => {
    if (isCrossSite(headers)) {
      throw new Refusal(403, 'a page in a browser may not start or change runs');
    }
    // A link checker must start nothing.
    next(/^(GET|POST|PUT)$/.test(method) ? undefined : new Refusal(405, 'use GET or POST'));
  };

  app.use((request, response, next) => {
    response.set(HEADERS);
    if (!isAuthorized(config.logins, request.headers.authorization)) {
      response.set('WWW-Authenticate', 'Basic realm="Kettle", charset="UTF-8"');
      throw new Refusal(401, 'the login is missing or wrong');
    }
    next();
  });
  app.get(['/', '/kettle'], (_, response) => response.redirect('/kettle/status/'));
  for (const [name, handle] of Object.entries(READING)) {
    app.all(`/kettle/${name}`, readBody, serve(handle));
  }
  for (const [name, handle] of Object.entries(CHANGING)) {
    app.all(`/kettle/${name}`, guardChange, readBody, serve(handle));
  }
  app.use(({ path }) => {
    const known = Object.keys({ ...READING, ...CHANGING }).join(', ');
    const status = path.startsWith('/kettle/') ? 501 : 404;
    throw new Refusal(status, `${quote(path)} is not served; below /kettle/ there are ${known}`);
  });
  // Express tells a handler of errors by its four parameters.
  // eslint-disable-next-line @typescript-eslint/no-unused-vars
  app.use((error: unknown, request: Request, response: Response, _: NextFunction) => {
    const { status, message } = refusalOf(error);
    // Only the path, since a query holds passwords.
    log.detailed(`${status} for ${quote(request.path)} from ${request.socket.remoteAddress}`);
    if (response.headersSent) {
      // A reply that breaks off is the only way left to tell that it is not whole.
      response.destroy();
    } else {
      response
        .status(status)
        .type('text/xml')
        .send(webResult('ERROR', maskSecrets(message)));
    }
  });
  return app;
}
