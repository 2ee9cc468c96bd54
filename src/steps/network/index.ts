export default {
  HTTP: () => import('./http-client'),
  HTTPPOST: () => import('./http-post'),
  Mail: () => import('./mail'),
  Rest: () => import('./rest'),
  SFTPPut: () => import('./sftp-put'),
  SSH: () => import('./ssh'),
  WebServiceAvailable: () => import('./web-service-available'),
};
