export default {
  CREATE_FILE: () => import('./create-file'),
  CREATE_FOLDER: () => import('./create-folder'),
  DELETE_FILE: () => import('./delete-file'),
  SHELL: () => import('./shell'),
  WRITE_TO_FILE: () => import('./write-to-file'),
};
