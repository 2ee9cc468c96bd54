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
/** The lengths of the known secrets, the longest first, by their first letters. */
const lengths = new Map<number, number[]>();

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

/** A number for the letters that every long secret has at least. */
function startAt(text: string, at: number): number {
  let start = 0;
  for (let next = at; next < at + SHORTEST_ANYWHERE; next++) {
    start = (start << 7) ^ text.charCodeAt(next);
  }
  return start;
}

function remember(secret: string): void {
  const start = startAt(secret, 0);
  const all = new Set(lengths.get(start)).add(secret.length);
  lengths.set(
    start,
    [...all].sort((a, b) => b - a),
  );
  known.add(secret);
}

/** One pass, however many there are: a job may get a new token at each turn. */
function maskKnown(text: string): string {
  let masked = '';
  let shownFrom = 0;
  for (let at = 0; at <= text.length - SHORTEST_ANYWHERE; at++) {
    const length = lengths
      .get(startAt(text, at))
      ?.find((one) => known.has(text.slice(at, at + one)));
    if (length === undefined) {
      continue;
    }
    // Secrets that overlap share one mark.
    masked += at >= shownFrom ? `${text.slice(shownFrom, at)}***` : '';
    shownFrom = Math.max(shownFrom, at + length);
  }
  return masked + text.slice(shownFrom);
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
  // Also as it stands in a URL and in a quoted value of a message, and as a program prints it.
  const inUrl = encodeURIComponent(secret.replace(/\p{Surrogate}/gu, '?'));
  const lines = secret.split(/[\r\n]+/).map((line) => line.trim());
  const longLines = lines.filter(({ length }) => length >= SHORTEST_ANYWHERE);
  [secret, inUrl, JSON.stringify(secret).slice(1, -1), ...longLines].forEach(remember);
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
  masked = known.size > 0 ? maskKnown(masked) : masked;
  for (const places of short.values()) {
    masked = masked.replace(places, '***');
  }
  return masked;
}
