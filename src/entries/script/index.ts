export default {
  EVAL: () => import('./eval'),
};
