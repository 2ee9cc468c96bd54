export default {
  JsonInput: () => import('./json-input'),
  JsonOutput: () => import('./json-output'),
  LDIFInput: () => import('./ldif-input'),
  PGPDecryptStream: () => import('./pgp-decrypt'),
  PGPEncryptStream: () => import('./pgp-encrypt'),
  YamlInput: () => import('./yaml-input'),
};
