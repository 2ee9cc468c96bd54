export default {
  TextFileOutput: () => import('./text-file-output'),
};
