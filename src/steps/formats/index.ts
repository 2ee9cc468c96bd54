export default {
  JsonInput: () => import('./json-input'),
  JsonOutput: () => import('./json-output'),
  LDIFInput: () => import('./ldif-input'),
  YamlInput: () => import('./yaml-input'),
};
