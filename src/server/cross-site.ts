import type { IncomingHttpHeaders } from 'node:http';

const hostOf = (url: string): string | undefined =>
  URL.canParse(url) ? new URL(url).host : undefined;

/**
 * A browser adds a login that it knows to the requests that any page makes, and Carte starts runs
 * on a GET. Programs send none of these headers.
 */
export function isCrossSite(headers: IncomingHttpHeaders): boolean {
  const site = headers['sec-fetch-site'];
  if (site) {
    return site !== 'same-origin' && site !== 'none';
  }
  const from = headers.origin ?? headers.referer;
  if (from) {
    return hostOf(from) !== headers.host;
  }
  // Without TLS a browser does not tell where a request comes from, if the page asks it not to.
  return /^Mozilla\//.test(headers['user-agent'] ?? '') && 'accept-language' in headers;
}
