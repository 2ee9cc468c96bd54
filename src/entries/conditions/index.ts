export default {
  CHECK_FILES_LOCKED: () => import('./check-files-locked'),
  DELAY: () => import('./delay'),
  EVAL_FILES_METRICS: () => import('./eval-files-metrics'),
  FILES_EXIST: () => import('./files-exist'),
  FILE_COMPARE: () => import('./file-compare'),
  FILE_EXISTS: () => import('./file-exists'),
  FOLDERS_COMPARE: () => import('./folders-compare'),
  FOLDER_IS_EMPTY: () => import('./folder-is-empty'),
  MAIL_VALIDATOR: () => import('./mail-validator'),
  MSGBOX_INFO: () => import('./message-box'),
  SIMPLE_EVAL: () => import('./simple-eval'),
  WAIT_FOR_FILE: () => import('./wait-for-file'),
};
