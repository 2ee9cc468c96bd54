export default {
  GroupBy: () => import('./group-by'),
  MemoryGroupBy: () => import('./memory-group-by'),
  MergeJoin: () => import('./merge-join'),
  SortRows: () => import('./sort-rows'),
  StreamLookup: () => import('./stream-lookup'),
  Unique: () => import('./unique'),
};
