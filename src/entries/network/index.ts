export default {
  HTTP: () => import('./http'),
  MAIL: () => import('./mail'),
  PING: () => import('./ping'),
  TELNET: () => import('./telnet'),
  WEBSERVICE_AVAILABLE: () => import('./web-service-available'),
};
