export default {
  FTP: () => import('./ftp-get'),
  FTP_DELETE: () => import('./ftp-delete'),
  FTP_PUT: () => import('./ftp-put'),
  FTPS_GET: () => import('./ftps-get'),
  FTPS_PUT: () => import('./ftps-put'),
  HTTP: () => import('./http'),
  MAIL: () => import('./mail'),
  PING: () => import('./ping'),
  SFTP: () => import('./sftp-get'),
  SFTPPUT: () => import('./sftp-put'),
  TELNET: () => import('./telnet'),
  WEBSERVICE_AVAILABLE: () => import('./web-service-available'),
};
