/** ISO 13616: with its first four signs moved to the end, an IBAN leaves 1 when divided by 97. */
export function isIban(text: string): boolean {
  if (!/^[A-Z]{2}\d{2}[A-Z\d]{11,30}$/.test(text)) {
    return false;
  }
  const digits = [...text.slice(4), ...text.slice(0, 4)].map((sign) => parseInt(sign, 36));
  return BigInt(digits.join('')) % 97n === 1n;
}
