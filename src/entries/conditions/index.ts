export default {
  DELAY: () => import('./delay'),
  FILES_EXIST: () => import('./files-exist'),
  FILE_EXISTS: () => import('./file-exists'),
  MSGBOX_INFO: () => import('./message-box'),
  SIMPLE_EVAL: () => import('./simple-eval'),
};
