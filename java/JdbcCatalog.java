import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;

/** What a driver tells of a database's objects. */
final class JdbcCatalog {
  /** The schema and name of each. */
  static List<List<String>> objects(DatabaseMetaData meta, String kind) throws SQLException {
    switch (kind) {
      case "catalog": return pick(meta.getCatalogs(), 1, 1);
      case "schema": return pick(meta.getSchemas(), 1, 1);
      case "procedure": return pick(meta.getProcedures(null, null, "%"), 2, 3);
      default:
        List<List<String>> found = pick(meta.getTables(null, null, "%", null), 2, 3, 4);
        String type = kind.toUpperCase(Locale.ROOT);
        found.removeIf(row -> !type.equals(row.get(2).trim().replace("BASE ", "")) || "INFORMATION_SCHEMA".equals(row.get(0)));
        return found;
    }
  }

  /** For each indexed column: the index, the column, and 1 if the index is the primary key. */
  static List<Object> indexes(DatabaseMetaData meta, String schema, String table) throws SQLException {
    List<Object> rows = new ArrayList<>();
    List<List<String>> key = pick(meta.getPrimaryKeys(null, schema, table), 4, 5);
    key.sort(Comparator.comparing(row -> Integer.valueOf(row.get(1))));
    for (List<String> row : key) rows.add(Arrays.asList("primary key", row.get(0), 1));
    for (List<String> row : pick(meta.getIndexInfo(null, schema, table, false, true), 6, 9))
      if (row.get(1) != null) rows.add(Arrays.asList(row.get(0), row.get(1), 0));
    return rows;
  }

  private static List<List<String>> pick(ResultSet results, int... columns) throws SQLException {
    try (ResultSet open = results) {
      List<List<String>> rows = new ArrayList<>();
      while (open.next()) {
        List<String> row = new ArrayList<>();
        for (int column : columns) row.add(open.getString(column));
        rows.add(row);
      }
      return rows;
    }
  }
}
