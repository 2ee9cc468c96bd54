export default {
  Formula: () => import('./formula'),
};
