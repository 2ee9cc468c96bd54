export default {
  ABORT: () => import('./abort'),
  JOB: () => import('./job'),
  SPECIAL: () => import('./special'),
  SUCCESS: () => import('./success'),
  TRANS: () => import('./transformation'),
  WRITE_TO_LOG: () => import('./write-to-log'),
};
