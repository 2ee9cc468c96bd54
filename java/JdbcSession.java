import java.sql.CallableStatement;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLNonTransientConnectionException;
import java.sql.SQLRecoverableException;
import java.sql.Savepoint;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;

/** One JDBC connection. A statement arrives as its SQL, its parameters, the key to return, and whether its last result counts. */
final class JdbcSession implements Service {
  private static final int PART_ROWS = 1000;
  private static final int PART_BYTES = 1 << 20;
  private static final int MOST_PREPARED = 32;
  /** Some drivers never say that no count is left. */
  private static final int MOST_COUNTS = 100_000;

  private final Connection connection;
  private final DatabaseMetaData meta;
  private final Map<List<Object>, PreparedStatement> prepared = new LinkedHashMap<>(16, 0.75f, true);
  private final boolean hasTransactions;
  private final boolean hasBatches;
  private volatile Statement running;
  private volatile boolean isCancelled;
  private boolean inTransaction;
  private Savepoint savepoint;
  private JdbcResult cursor;

  JdbcSession(Login login) throws SQLException {
    connection = login.connect();
    meta = connection.getMetaData();
    hasTransactions = optional(meta::supportsTransactions, true);
    hasBatches = optional(meta::supportsBatchUpdates, false);
    if (hasTransactions) connection.setAutoCommit(true);
  }

  @Override
  public Object call(String operation, Args args) throws SQLException {
    switch (operation) {
      case "run": return run(args.list(0), args.rows(1));
      case "insert": return hasBatches && inTransaction ? batch(args.list(0), args.rows(1)) : run(args.list(0), args.rows(1));
      case "query": return query(args.list(0), args.list(1), args.integer(2));
      case "fetch": return Arrays.asList(cursor.take(PART_ROWS, PART_BYTES), cursor.hasEnded);
      case "procedure": return procedure(args.text(0), args.rows(1), args.list(2));
      case "objects": return JdbcCatalog.objects(meta, args.text(0));
      case "indexes": return JdbcCatalog.indexes(meta, args.text(0), args.text(1));
      case "facts": return Arrays.asList(hasTransactions && optional(meta::supportsSavepoints, false), folding());
      case "finish": finish(); break;
      case "begin": begin(); break;
      case "commit": end(true); break;
      case "rollback": end(false); break;
      case "savepoint": savepoint = connection.setSavepoint(); break;
      case "undo": connection.rollback(savepoint); break;
      case "release": attempt(() -> connection.releaseSavepoint(savepoint)); break;
      default: throw new IllegalArgumentException("there is no operation " + operation);
    }
    return null;
  }

  @Override
  public void cancel() throws SQLException {
    isCancelled = true;
    Statement statement = running;
    if (statement != null) statement.cancel();
  }

  @Override
  public boolean isFatal(Throwable error) {
    for (Throwable cause : Failures.chain(error)) {
      if (cause instanceof SQLRecoverableException || cause instanceof SQLNonTransientConnectionException) return true;
      String state = cause instanceof SQLException ? ((SQLException) cause).getSQLState() : null;
      // The classes "connection exception" and "transaction rollback".
      if (state != null && state.matches("(08|40).*")) return true;
    }
    return optional(connection::isClosed, true);
  }

  @Override
  public void close() throws SQLException {
    // Some drivers commit when they close.
    attempt(this::finish);
    if (inTransaction) attempt(connection::rollback);
    connection.close();
  }

  private interface Work {
    void run() throws SQLException;
  }

  /** For what a driver need not support. An old one does not even have the method. */
  private static <T> T optional(Callable<T> question, T fallback) {
    try {
      return question.call();
    } catch (Exception | AbstractMethodError unsupported) {
      return fallback;
    }
  }

  private static void attempt(Work work) {
    optional(() -> {
      work.run();
      return null;
    }, null);
  }

  private String folding() {
    return optional(meta::storesUpperCaseIdentifiers, false) ? "upper" : optional(meta::storesLowerCaseIdentifiers, false) ? "lower" : "";
  }

  private void begin() throws SQLException {
    if (hasTransactions) connection.setAutoCommit(false);
    inTransaction = hasTransactions;
  }

  private void end(boolean commits) throws SQLException {
    if (!inTransaction) return;
    if (commits) connection.commit();
    else connection.rollback();
    connection.setAutoCommit(true);
    inTransaction = false;
  }

  private <T extends Statement> T start(T statement) throws SQLException {
    running = statement;
    if (isCancelled) throw new SQLException("the statement was cancelled");
    return statement;
  }

  private PreparedStatement prepare(Args statement) throws SQLException {
    PreparedStatement known = prepared.get(statement);
    if (known != null) return start(known);
    if (prepared.size() >= MOST_PREPARED) prepared.remove(prepared.keySet().iterator().next()).close();
    String sql = statement.text(0);
    Object key = statement.get(2);
    PreparedStatement made = null;
    if (key instanceof String) {
      String name = folding().equals("upper") ? ((String) key).toUpperCase(Locale.ROOT) : (String) key;
      made = optional(() -> connection.prepareStatement(sql, new String[] {name}), null);
    }
    if (made == null)
      made = key == null ? connection.prepareStatement(sql) : connection.prepareStatement(sql, Statement.RETURN_GENERATED_KEYS);
    prepared.put(statement, made);
    return start(made);
  }

  /** Gives the columns of the result, and for each execution its count, rows and generated key. */
  private Object run(Args statement, List<Args> rows) throws SQLException {
    boolean isPlain = statement.list(1).isEmpty() && statement.get(2) == null;
    List<Object> columns = Collections.emptyList();
    List<Object> outcomes = new ArrayList<>();
    try (Statement plain = isPlain ? connection.createStatement() : null) {
      for (Args row : rows) {
        Statement target = isPlain ? start(plain) : prepare(statement);
        if (!isPlain) JdbcValues.bind((PreparedStatement) target, statement.rows(1), row);
        boolean isQuery = isPlain ? plain.execute(statement.text(0)) : ((PreparedStatement) target).execute();
        int count = isQuery ? 0 : Math.max(0, target.getUpdateCount());
        Object key = statement.get(2) == null ? null : keyOf(target);
        List<Object> found = Collections.emptyList();
        do {
          ResultSet results = isQuery ? target.getResultSet() : null;
          if (results == null) continue;
          JdbcResult result = new JdbcResult(results);
          columns = result.columns;
          found = result.all();
        } while (statement.flag(3) && ((isQuery = target.getMoreResults()) || target.getUpdateCount() >= 0));
        outcomes.add(Arrays.asList(count, found, key));
      }
    }
    return Arrays.asList(columns, outcomes);
  }

  private static Object keyOf(Statement statement) throws SQLException {
    try (ResultSet keys = statement.getGeneratedKeys()) {
      if (keys == null || !keys.next()) return null;
      long key = keys.getLong(1);
      return keys.wasNull() ? null : key;
    }
  }

  private Object batch(Args statement, List<Args> rows) throws SQLException {
    PreparedStatement target = prepare(statement);
    List<Object> outcomes = new ArrayList<>();
    try {
      for (Args row : rows) {
        JdbcValues.bind(target, statement.rows(1), row);
        target.addBatch();
      }
      for (int count : target.executeBatch()) outcomes.add(Arrays.asList(count < 0 ? 1 : count, Collections.emptyList(), null));
    } catch (SQLException | RuntimeException error) {
      // Not every driver empties a batch that has failed.
      attempt(prepared.remove(statement)::close);
      throw error;
    }
    return Arrays.asList(Collections.emptyList(), outcomes);
  }

  /** Gives the columns, the first rows, and whether those are all. `finish` must follow. */
  private Object query(Args statement, Args row, int limit) throws SQLException {
    boolean isPlain = statement.list(1).isEmpty();
    Statement target = isPlain ? start(connection.createStatement()) : prepare(statement);
    attempt(() -> target.setMaxRows(limit));
    attempt(() -> target.setFetchSize(limit > 0 ? Math.min(limit, PART_ROWS) : PART_ROWS));
    if (!isPlain) JdbcValues.bind((PreparedStatement) target, statement.rows(1), row);
    boolean isQuery = isPlain ? target.execute(statement.text(0)) : ((PreparedStatement) target).execute();
    // A procedure or a script may count changed rows before it gives its result.
    for (int counts = 0; !isQuery && counts < MOST_COUNTS && target.getUpdateCount() >= 0; counts++) isQuery = target.getMoreResults();
    if (!isQuery) return Arrays.asList(Collections.emptyList(), Collections.emptyList(), true);
    cursor = new JdbcResult(target.getResultSet());
    return Arrays.asList(cursor.columns, cursor.take(PART_ROWS, PART_BYTES), cursor.hasEnded);
  }

  private void finish() throws SQLException {
    Statement target = running;
    if (cursor != null) cursor.close();
    cursor = null;
    running = null;
    if (target != null && prepared.containsValue(target)) attempt(() -> target.setMaxRows(0));
    else if (target != null) target.close();
  }

  /** A parameter has its direction after its type and zone. */
  private Object procedure(String sql, List<Args> parameters, Args values) throws SQLException {
    try (CallableStatement call = connection.prepareCall(sql)) {
      for (int at = 0; at < parameters.size(); at++) {
        Args parameter = parameters.get(at);
        if (!parameter.text(2).equals("OUT")) JdbcValues.set(call, at + 1, parameter, values.get(at));
        if (!parameter.text(2).equals("IN")) call.registerOutParameter(at + 1, JdbcValues.sqlType(parameter.text(0)));
      }
      start(call).execute();
      List<Object> given = new ArrayList<>();
      for (int at = 0; at < parameters.size(); at++)
        if (!parameters.get(at).text(2).equals("IN")) given.add(JdbcValues.get(call, at + 1, parameters.get(at).text(0)));
      return given;
    }
  }
}
