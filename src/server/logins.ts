/** Who may call: the login of the configuration, or those of a kettle.pwd. */
import { createHash, timingSafeEqual } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { KettleError } from '../core/errors';
import { hideSecret } from '../core/log/secrets';
import { kettleFolder } from '../core/variables/environment';
import { decryptPassword } from '../core/variables/passwords';
import { readSettings } from '../core/variables/settings-file';

const CARTES_PASSWORD = 'cluster';

/** Digests have one length, so that comparing them tells nothing of the password's. */
export interface Login {
  readonly user: Buffer;
  readonly accepts: (password: string) => boolean;
}

const digest = (text: string, algorithm = 'sha256'): Buffer =>
  createHash(algorithm).update(text).digest();

/** Jetty's `OBF:` form has four digits of base 36 for each byte, and a U before one above 127. */
function deobfuscate(text: string): string {
  const bytes = (text.match(/U?[\da-z]{4}/g) ?? []).map((group) => {
    const number = parseInt(group.slice(-4), 36);
    return group[0] === 'U' ? number >> 8 : ((number >> 8) + (number & 255) - 254) / 2;
  });
  return Buffer.from(bytes).toString();
}

function checkOf(user: string, saved: string): Login['accepts'] {
  if (/^MD5:[\da-f]{32}$/i.test(saved)) {
    const wanted = Buffer.from(saved.slice('MD5:'.length), 'hex');
    return (password) => timingSafeEqual(digest(password, 'md5'), wanted);
  }
  if (/^(CRYPT|MD5):/.test(saved)) {
    throw new KettleError(`the password of ${user} must be plain, Encrypted, OBF: or a whole MD5:`);
  }
  const plain = saved.startsWith('OBF:') ? deobfuscate(saved.slice(4)) : decryptPassword(saved);
  const wanted = digest(hideSecret(plain));
  return (password) => timingSafeEqual(digest(password), wanted);
}

export function loginOf(user: string, saved: string, where: string): Login {
  const accepts = checkOf(user, saved);
  if (accepts(CARTES_PASSWORD) || accepts('')) {
    throw new KettleError(
      `${where}: the password of ${user} is empty or Carte's default, which everybody knows; choose another`,
    );
  }
  return { user: digest(user), accepts };
}

/** Each line is `user: password`, perhaps with roles after a comma. */
export function readLogins(named: string): Login[] {
  const places = named ? [named] : [path.join(kettleFolder(), 'kettle.pwd'), 'pwd/kettle.pwd'];
  const file = places.find((place) => fs.existsSync(place)) ?? '';
  const lines = file ? [...readSettings(fs.readFileSync(file), file).values] : [];
  if (lines.length === 0) {
    throw new KettleError(
      `the server needs a login; put a line "user: password" into ${places.join(' or ')}`,
    );
  }
  return lines.map(([user, rest]) => loginOf(user, rest.split(',')[0].trim(), file));
}

/** Tries every login, whichever fits. */
export function isAuthorized(logins: readonly Login[], authorization = ''): boolean {
  const encoded = /^Basic +(\S+)$/i.exec(authorization)?.[1] ?? '';
  const [user, ...rest] = Buffer.from(encoded, 'base64').toString().split(':');
  const given = digest(user);
  const fits = logins.map(
    (login) => Number(timingSafeEqual(login.user, given)) & Number(login.accepts(rest.join(':'))),
  );
  return fits.includes(1);
}
