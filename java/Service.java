/** What a channel leads to. Only `cancel` comes from another thread. */
interface Service {
  Object call(String operation, Args args) throws Exception;

  void close() throws Exception;

  default void cancel() throws Exception {}

  /** Whether the failure is more than the fault of one call. */
  default boolean isFatal(Throwable error) {
    return true;
  }
}
