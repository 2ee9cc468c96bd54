import java.sql.Blob;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Types;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The rows of a query, and for each column its name, type number, size, scale and whether it is unsigned. */
final class JdbcResult {
  final List<Object> columns;
  boolean hasEnded;
  private final ResultSet results;
  private final int[] types;

  JdbcResult(ResultSet results) throws SQLException {
    this.results = results;
    columns = describe(results.getMetaData());
    types = columns.stream().mapToInt(column -> (Integer) ((List<?>) column).get(1)).toArray();
  }

  private static List<Object> describe(ResultSetMetaData meta) throws SQLException {
    List<Object> columns = new ArrayList<>();
    for (int at = 1; at <= meta.getColumnCount(); at++) {
      int type = meta.getColumnType(at);
      boolean isText = type == Types.CHAR || type == Types.VARCHAR || type == Types.NVARCHAR || type == Types.LONGVARCHAR;
      boolean isNumber = type >= Types.NUMERIC && type <= Types.DOUBLE;
      int size = isText ? meta.getColumnDisplaySize(at) : isNumber ? meta.getPrecision(at) : -1;
      int scale = isNumber || type == Types.TIMESTAMP ? meta.getScale(at) : 0;
      String label = meta.getColumnLabel(at);
      String name = label == null || label.isEmpty() ? meta.getColumnName(at) : label;
      columns.add(Arrays.asList(name, type, size, scale, type == Types.BIGINT && isUnsigned(meta, at)));
    }
    return columns;
  }

  /** No more than so many rows, and no further one after so many bytes. */
  List<Object> take(int most, long bytes) throws SQLException {
    List<Object> rows = new ArrayList<>();
    while (rows.size() < most && bytes > 0 && !(hasEnded = !results.next())) {
      Object[] row = new Object[types.length];
      for (int at = 0; at < row.length; at++) {
        Object value = read(at + 1, types[at]);
        row[at] = results.wasNull() ? null : value;
        bytes -= value instanceof String ? ((String) value).length() : value instanceof byte[] ? ((byte[]) value).length : 8;
      }
      rows.add(Arrays.asList(row));
    }
    return rows;
  }

  List<Object> all() throws SQLException {
    try {
      return take(Integer.MAX_VALUE, Long.MAX_VALUE);
    } finally {
      close();
    }
  }

  void close() throws SQLException {
    results.close();
  }

  private static boolean isUnsigned(ResultSetMetaData meta, int at) {
    try {
      return !meta.isSigned(at);
    } catch (SQLException unknown) {
      return false;
    }
  }

  private Object read(int at, int type) throws SQLException {
    switch (type) {
      case Types.TINYINT: case Types.SMALLINT: case Types.INTEGER: return results.getLong(at);
      case Types.BIGINT: return (Boolean) ((List<?>) columns.get(at - 1)).get(4) ? results.getString(at) : results.getLong(at);
      case Types.DECIMAL: case Types.NUMERIC: return results.getBigDecimal(at);
      case Types.DOUBLE: case Types.FLOAT: case Types.REAL: return results.getDouble(at);
      case Types.TIMESTAMP: return results.getTimestamp(at);
      case Types.DATE: return results.getDate(at);
      case Types.TIME: return results.getTime(at);
      case Types.BOOLEAN: case Types.BIT: return results.getBoolean(at);
      case Types.BINARY: case Types.VARBINARY: case Types.LONGVARBINARY: return results.getBytes(at);
      case Types.BLOB:
        Blob blob = results.getBlob(at);
        return blob == null ? null : blob.length() == 0 ? new byte[0] : blob.getBytes(1, (int) blob.length());
      default: return results.getString(at);
    }
  }
}
