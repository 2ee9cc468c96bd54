export default {
  Formula: () => import('./formula'),
  Janino: () => import('./janino'),
  JavaFilter: () => import('./java-filter'),
  Script: () => import('./script'),
  ScriptValue: () => import('./script-value-mod'),
  ScriptValueMod: () => import('./script-value-mod'),
  UserDefinedJavaClass: () => import('./user-defined-java-class'),
};
