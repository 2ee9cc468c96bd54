/** Masking anything shorter would blot out ordinary words and numbers. */
const SHORTEST = 4;

const known = new Set<string>();
let sorted: readonly string[] | undefined;

/** Keeps a password, key or token out of every log from now on. */
export function hideSecret(secret: string): string {
  if (secret.length < SHORTEST || known.has(secret)) {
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
  return /(password|passwd|passphrase|secret|token|(api|access|secret|private)[_.-]?key|[_.-](pass|pwd))$/i.test(
    name,
  );
}

/** Hides the value of a variable whose name says that it is a secret. */
export function hideIfSecret(name: string, value: string): void {
  if (isSecretName(name) && !/^(true|false|null|none)$|\$\{/i.test(value)) {
    hideSecret(value);
  }
}

/** The text without known secrets, and without the password of any URL. */
export function maskSecrets(text: string): string {
  let masked = text.includes('://') ? text.replace(/(:\/\/[^\s/:@]*:)[^\s/]+@/g, '$1***@') : text;
  // The longest first, as one may hold another.
  for (const secret of (sorted ??= [...known].sort((a, b) => b.length - a.length))) {
    masked = masked.replaceAll(secret, '***');
  }
  return masked;
}
