export default {
  Append: () => import('./append'),
  BlockingStep: () => import('./blocking-step'),
  SwitchCase: () => import('./switch-case'),
};
