/** Masking anything shorter would blot out ordinary words and numbers. */
const SHORTEST = 4;

const known = new Set<string>();

/** Keeps a password, key or token out of every log from now on. */
export function hideSecret(secret: string): string {
  if (secret.length >= SHORTEST) known.add(secret).add(encodeURIComponent(secret.replace(/\p{Surrogate}/gu, '')));
  return secret;
}

/** The text without known secrets, and without the password of any URL. */
export function maskSecrets(text: string): string {
  let masked = text.includes('://') ? text.replace(/(:\/\/[^\s/:@]*:)[^\s/]+@/g, '$1***@') : text;
  for (const secret of known) masked = masked.replaceAll(secret, '***');
  return masked;
}
