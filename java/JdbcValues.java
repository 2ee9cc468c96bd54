import java.math.BigDecimal;
import java.sql.CallableStatement;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Timestamp;
import java.sql.Types;
import java.util.Calendar;
import java.util.List;
import java.util.TimeZone;

/** Kettle's values as parameters. A parameter is described by its type, where `Day` is a Date without a time, and its zone. */
final class JdbcValues {
  static int sqlType(String type) {
    switch (type) {
      case "Integer": return Types.BIGINT;
      case "Number": return Types.DOUBLE;
      case "BigNumber": return Types.DECIMAL;
      case "Day": return Types.DATE;
      case "Date": case "Timestamp": return Types.TIMESTAMP;
      case "Boolean": return Types.BOOLEAN;
      case "Binary": return Types.VARBINARY;
      default: return Types.VARCHAR;
    }
  }

  static void bind(PreparedStatement statement, List<Args> parameters, Args row) throws SQLException {
    for (int at = 0; at < parameters.size(); at++) set(statement, at + 1, parameters.get(at), row.get(at));
  }

  static void set(PreparedStatement statement, int at, Args parameter, Object value) throws SQLException {
    int type = sqlType(parameter.text(0));
    if (value == null) setNull(statement, at, type);
    else if (type == Types.VARCHAR) statement.setString(at, (String) value);
    else if (type == Types.BIGINT) statement.setLong(at, ((Number) value).longValue());
    else if (type == Types.DOUBLE) statement.setDouble(at, (Double) value);
    else if (type == Types.DECIMAL) statement.setBigDecimal(at, new BigDecimal((String) value));
    else if (type == Types.BOOLEAN) statement.setBoolean(at, (Boolean) value);
    else if (type == Types.VARBINARY) statement.setBytes(at, (byte[]) value);
    else setTime(statement, at, type, parameter.text(1), timestamp(value));
  }

  static Object get(CallableStatement call, int at, String type) throws SQLException {
    Object value;
    switch (sqlType(type)) {
      case Types.BIGINT: value = call.getLong(at); break;
      case Types.DOUBLE: value = call.getDouble(at); break;
      case Types.DECIMAL: value = call.getBigDecimal(at); break;
      case Types.DATE: value = call.getDate(at); break;
      case Types.TIMESTAMP: value = call.getTimestamp(at); break;
      case Types.BOOLEAN: value = call.getBoolean(at); break;
      case Types.VARBINARY: value = call.getBytes(at); break;
      default: value = call.getString(at);
    }
    return call.wasNull() ? null : value;
  }

  static Timestamp timestamp(Object value) {
    return value instanceof Timestamp ? (Timestamp) value : new Timestamp(((Number) value).longValue());
  }

  private static void setNull(PreparedStatement statement, int at, int type) throws SQLException {
    try {
      statement.setNull(at, type);
    } catch (SQLException strict) {
      statement.setNull(at, statement.getParameterMetaData().getParameterType(at));
    }
  }

  private static void setTime(PreparedStatement statement, int at, int type, String zone, Timestamp time) throws SQLException {
    Calendar calendar = zone == null ? null : Calendar.getInstance(TimeZone.getTimeZone(zone));
    if (type == Types.DATE && calendar == null) statement.setDate(at, new java.sql.Date(time.getTime()));
    else if (type == Types.DATE) statement.setDate(at, new java.sql.Date(time.getTime()), calendar);
    else if (calendar == null) statement.setTimestamp(at, time);
    else statement.setTimestamp(at, time, calendar);
  }
}
