/** A shorter secret is masked only where it stands alone, or it would blot out parts of words. */
const SHORTEST_ANYWHERE = 4;

const SECRET_WORD =
  /pass(word|wd|phrase)|(^|_)(pwd|secret|token|apikey)(_|$)|(api|access|secret|private)_?key|(secret|token|pwd)$|(^|_)pass$|^(db|ftp|sftp|smtp|mail)_pass_/;
/** Such a name tells something about a secret, and does not hold it. */
const ABOUT_A_SECRET =
  /_(file|path|dir|folder|url|uri|endpoint|field|column|table|name|type|length|size|days|count|plugin|separator|delimiter)$/;

const known = new Set<string>();
/** For each short secret, the places that show it. */
const short = new Map<string, RegExp>();
let sorted: readonly string[] | undefined;

const escaped = (text: string): string =>
  text.replace(/[^\p{L}\p{N}\s_]/gu, (sign) => `\\u{${sign.codePointAt(0)?.toString(16)}}`);

function hideShort(secret: string, name: string | undefined): void {
  // Not within a date, a time or a counter of a step.
  const alone = `(?<![\\p{L}\\p{N}]|\\d[./:,]|[( ][IORWUE]=)${escaped(secret)}(?![\\p{L}\\p{N}]|[./:,]\\d)`;
  const isOrdinary = secret.length === 1 || /^\d\d$/.test(secret);
  if (!isOrdinary) {
    short.set(secret, new RegExp(alone, 'gu'));
  } else if (name) {
    short.set(`${name}=${secret}`, new RegExp(`(?<=${escaped(name)}.{1,30})${alone}`, 'gu'));
  }
}

/** Keeps a password, key or token out of every log from now on. */
export function hideSecret(secret: string, name?: string): string {
  if (secret.trim() === '' || known.has(secret)) {
    return secret;
  }
  if (secret.length < SHORTEST_ANYWHERE) {
    hideShort(secret, name);
    return secret;
  }
  // Also as it stands in a URL and in a quoted value of a message.
  known
    .add(secret)
    .add(encodeURIComponent(secret.replace(/\p{Surrogate}/gu, '?')))
    .add(JSON.stringify(secret).slice(1, -1));
  sorted = undefined;
  return secret;
}

export function isSecretName(name: string): boolean {
  // The shell keeps its folders in these two.
  if (!/pass|pwd|secret|token|key/i.test(name) || name === 'PWD' || name === 'OLDPWD') {
    return false;
  }
  const words = name
    .replace(/([a-z\d])([A-Z])/g, '$1_$2')
    .replace(/[^A-Za-z]+/g, '_')
    .replace(/_$/, '')
    .toLowerCase();
  return SECRET_WORD.test(words) && !ABOUT_A_SECRET.test(words);
}

/** Hides the value of a variable whose name says that it is a secret. */
export function hideIfSecret(name: string, value: string): void {
  if (isSecretName(name) && !/^(true|false|null|none|y|n)$|\$\{/i.test(value)) {
    hideSecret(value, name);
  }
}

function maskInUrls(text: string): string {
  return text
    .replace(/(:\/\/[^\s/:@]*:)[^\s/]+@/g, '$1***@')
    .replace(/(jdbc:oracle:\w+:[^\s/@:]+\/)\S+@/g, '$1***@')
    .replace(/([?&;]([\w.-]+)=)(\{[^}]*\}|[^\s&;"'\]]+)/g, (all, start: string, name: string) =>
      isSecretName(name) || /^(sig|signature|x-amz-signature|key)$/i.test(name)
        ? `${start}***`
        : all,
    );
}

/** The text without known secrets, and without those in any URL. */
export function maskSecrets(text: string): string {
  let masked = /:\/\/|jdbc:|[?;]\w/.test(text) ? maskInUrls(text) : text;
  // The longest first, as one may hold another.
  sorted ??= [...known].sort((a, b) => b.length - a.length);
  for (const secret of sorted) {
    masked = masked.replaceAll(secret, '***');
  }
  for (const places of short.values()) {
    masked = masked.replace(places, '***');
  }
  return masked;
}
