/** The certificates of `javax.net.ssl.trustStore` as PEM, for the `ca` of a TLS client. */
export async function trustedCertificates(): Promise<string[] | undefined> {
  return (await import('../network/trust')).systemTrustStore();
}
