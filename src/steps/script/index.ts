export default {
  Formula: () => import('./formula'),
  Script: () => import('./script'),
  ScriptValue: () => import('./script-value-mod'),
  ScriptValueMod: () => import('./script-value-mod'),
};
