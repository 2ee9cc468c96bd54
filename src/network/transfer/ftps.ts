import type { TLSSocket } from 'node:tls';
import type { Client } from 'basic-ftp';
import { defineGuard } from '../../core/guards';
import { doubtAbout, recognizeCertificate, unvouchedCertificate } from '../certificates';
import { hostAndPort } from '../connect';
import type { Server } from '../known-servers';

const otherDataServer = defineGuard<{ server: Server }>({
  kind: 'untrusted-servers',
  fails: 'run',
  sentence: ({ server }) =>
    `the data connection of ${hostAndPort(server)} shows another certificate than the login did; ` +
    'ask its owner to use one for both',
});

/**
 * Checks the certificate of the control connection, and from then on that of each data connection.
 * Call it before the login.
 */
export function checkFtpsServer(
  client: Client,
  server: Server,
  hasAuthority: boolean,
  onFailure: (error: unknown) => void,
): void {
  const control = client.ftp.socket as TLSSocket;
  const reason = doubtAbout(control, server.host);
  if (!hasAuthority) {
    recognizeCertificate(server, control);
  } else if (reason) {
    unvouchedCertificate.trip({ server, reason });
  }
  const { fingerprint256 } = control.getPeerCertificate();
  const checkData = (data: TLSSocket): void => {
    const isSame =
      data.isSessionReused() || data.getPeerCertificate().fingerprint256 === fingerprint256;
    try {
      if (!isSame && doubtAbout(data, server.host)) {
        otherDataServer.trip({ server });
      }
    } catch (error) {
      onFailure(error);
      client.close();
    }
  };
  // The library replaces its way to open a data connection once it has found one that works.
  let prepare = client.prepareTransfer;
  const prepareChecked: typeof prepare = async (ftp) => {
    const reply = await prepare(ftp);
    const data = ftp.dataSocket as TLSSocket | undefined;
    data?.prependOnceListener('secureConnect', () => checkData(data));
    return reply;
  };
  Object.defineProperty(client, 'prepareTransfer', {
    get: () => prepareChecked,
    set: (other: typeof prepare) => (prepare = other),
  });
}
