export default {
  ABORT: () => import('./abort'),
  JOB: () => import('./job'),
  SET_VARIABLES: () => import('./set-variables'),
  SPECIAL: () => import('./special'),
  SUCCESS: () => import('./success'),
  TRANS: () => import('./transformation'),
  WRITE_TO_LOG: () => import('./write-to-log'),
};
