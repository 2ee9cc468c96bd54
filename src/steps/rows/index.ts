export default {
  DataGrid: () => import('./data-grid'),
  Dummy: () => import('./dummy'),
  FilterRows: () => import('./filter-rows'),
  NullIf: () => import('./null-if'),
  StepMetastructure: () => import('./step-metastructure'),
};
