export default {
  HTTP: () => import('./http-client'),
  HTTPPOST: () => import('./http-post'),
  Mail: () => import('./mail'),
  Rest: () => import('./rest'),
  WebServiceAvailable: () => import('./web-service-available'),
};
