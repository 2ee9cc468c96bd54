export default {
  HTTP: () => import('./http-client'),
  HTTPPOST: () => import('./http-post'),
  LDAPInput: () => import('./ldap-input'),
  Mail: () => import('./mail'),
  MailInput: () => import('./mail-input'),
  Rest: () => import('./rest'),
  RssInput: () => import('./rss-input'),
  SFTPPut: () => import('./sftp-put'),
  SSH: () => import('./ssh'),
  SyslogMessage: () => import('./syslog-message'),
  WebServiceAvailable: () => import('./web-service-available'),
  WebServiceLookup: () => import('./web-service'),
};
