/**
 * Stored codes that need no declaration: Kettle 9.3 does not read them, or works them out again.
 * Any other code with a value that no declaration takes is reported.
 */
export const INERT_CODES: Readonly<Partial<Record<string, RegExp>>> = {
  JOB: /^(id_job|force_separate_logging)$/i,
  TRANS: /^(id_transformation|force_separate_logging)$/i,
  Mail: /^file_type$/i,
  MappingOutput: /^field_(name|type|length|precision|added)$/i,
  MondrianInput: /^limit$/i,
  MultiwayMergeJoin: /^number_inputs$/i,
  GetPreviousRowField: /^schema$/i,
};

/**
 * Of a transformation or job itself. Those of logging are Kettle 3's, and stored beside their
 * successors; the checkpoint table is the Enterprise Edition's.
 */
export const INERT_SETTINGS =
  /^(LOG_(INTERVAL|SIZE_LIMIT)|STEP_PERFORMANCE_LOG_TABLE|ID_STEP_REJECTED|CHECKPOINT_?LOG_TABLE_\w+)$/i;
