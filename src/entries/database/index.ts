export default {
  CHECK_DB_CONNECTIONS: () => import('./check-connections'),
  COLUMNS_EXIST: () => import('./columns-exist'),
  CONNECTED_TO_REPOSITORY: () => import('./connected-to-repository'),
  EVAL_TABLE_CONTENT: () => import('./eval-table-content'),
  EXPORT_REPOSITORY: () => import('./export-repository'),
  MSSQL_BULK_LOAD: () => import('./mssql-bulk-load'),
  MYSQL_BULK_FILE: () => import('./mysql-bulk-file'),
  MYSQL_BULK_LOAD: () => import('./mysql-bulk-load'),
  SQL: () => import('./sql'),
  TABLE_EXISTS: () => import('./table-exists'),
  TRUNCATE_TABLES: () => import('./truncate-tables'),
  WAIT_FOR_SQL: () => import('./wait-for-sql'),
};
