export default {
  JsonInput: () => import('./json-input'),
  JsonOutput: () => import('./json-output'),
  YamlInput: () => import('./yaml-input'),
};
