export default {
  ExecSQL: () => import('./exec-sql'),
  TableInput: () => import('./table-input'),
  TableOutput: () => import('./table-output'),
};
