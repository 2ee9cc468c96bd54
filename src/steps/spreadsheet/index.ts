export default {
  AccessInput: () => import('./access-input'),
  ExcelInput: () => import('./excel-input'),
  ExcelOutput: () => import('./excel-output'),
  TypeExitExcelWriterStep: () => import('./excel-writer'),
  XBaseInput: () => import('./xbase-input'),
};
