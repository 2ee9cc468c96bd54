import java.io.File;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Date;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Adds rows to a table of an Access file, with Jackcess 1.2 or later. */
final class AccessWriter implements Service {
  private static final String JACKCESS = "com.healthmarketscience.jackcess.";
  /** Two handles on one file would overwrite each other's pages. */
  private static final Map<File, Handle> OPEN = new HashMap<>();

  private static final class Handle {
    Object database;
    int users;
    final Map<String, Object> tables = new HashMap<>();
  }

  private final File file;
  private final Handle handle;
  private Object table;

  AccessWriter(Args args) throws Exception {
    file = new File(args.text(0)).getCanonicalFile();
    synchronized (OPEN) {
      handle = OPEN.containsKey(file) ? OPEN.get(file) : new Handle();
      if (handle.database == null) handle.database = open(file);
      handle.users++;
      OPEN.put(file, handle);
    }
  }

  @Override
  public Object call(String operation, Args args) throws Exception {
    synchronized (handle) {
      if (operation.equals("table")) return table(args.text(0), args.rows(1));
      if (operation.equals("add")) return add(args.rows(0), args.list(1));
      if (operation.equals("truncate")) truncate();
      else Reflect.call(handle.database, "flush");
      return null;
    }
  }

  @Override
  public void close() throws Exception {
    synchronized (OPEN) {
      if (--handle.users > 0) return;
      OPEN.remove(file);
      Reflect.call(handle.database, "close");
    }
  }

  private static Object open(File file) throws Exception {
    Class<?> database = Class.forName(JACKCESS + "Database");
    Object format = Reflect.constant(JACKCESS + "Database$FileFormat", file.getName().matches("(?i).*\\.accdb") ? "V2007" : "V2000");
    if (!database.isInterface())
      return file.exists() ? Reflect.call(database, "open", file, false, false) : Reflect.call(database, "create", format, file, false);
    Object builder = Reflect.call(Reflect.create(JACKCESS + "DatabaseBuilder", file), "setAutoSync", false);
    return file.exists() ? Reflect.call(builder, "open") : Reflect.call(Reflect.call(builder, "setFileFormat", format), "create");
  }

  /** Gives the name, type and scale of each column; null if there is no such table and no `columns` to create it with. */
  private Object table(String name, List<Args> columns) throws Exception {
    String key = name.toLowerCase(Locale.ROOT);
    table = handle.tables.containsKey(key) ? handle.tables.get(key) : Reflect.call(handle.database, "getTable", name);
    if (table == null && columns != null) table = create(name, columns);
    if (table == null) return null;
    handle.tables.put(key, table);
    List<Object> found = new ArrayList<>();
    for (Object column : (List<?>) Reflect.call(table, "getColumns"))
      found.add(Arrays.asList(Reflect.call(column, "getName"), Reflect.call(column, "getType").toString(), Reflect.call(column, "getScale")));
    return found;
  }

  private Object create(String name, List<Args> columns) throws Exception {
    Object builder = Reflect.create(JACKCESS + "TableBuilder", name);
    for (Args wanted : columns) {
      String type = wanted.text(1);
      Object column = Reflect.create(JACKCESS + "ColumnBuilder", wanted.text(0), Reflect.constant(JACKCESS + "DataType", type));
      if (type.equals("TEXT")) Reflect.call(column, "setLengthInUnits", wanted.integer(2));
      if (type.equals("NUMERIC")) Reflect.call(Reflect.call(column, "setPrecision", 28), "setScale", wanted.integer(2));
      Reflect.call(builder, "addColumn", column);
    }
    return Reflect.call(builder, "toTable", handle.database);
  }

  private void truncate() throws Exception {
    for (Iterator<?> rows = ((Iterable<?>) table).iterator(); rows.hasNext(); rows.remove()) rows.next();
  }

  /** Gives the place of the row that was refused, and why; null if all were added. */
  private Object add(List<Args> rows, Args kinds) throws Exception {
    int before = (Integer) Reflect.call(table, "getRowCount");
    List<Object[]> converted = new ArrayList<>();
    for (Args row : rows) converted.add(convert(row, kinds));
    try {
      Reflect.call(table, "addRows", converted);
      return null;
    } catch (Exception failure) {
      // Depending on its version, Jackcess has added none of the rows, or those before the one at fault.
      for (int at = (Integer) Reflect.call(table, "getRowCount") - before; at < rows.size(); at++) {
        try {
          Reflect.call(table, "addRows", converted.subList(at, at + 1));
        } catch (Exception refusal) {
          return Arrays.asList(at, Failures.describe(refusal));
        }
      }
      throw failure;
    }
  }

  /** `kinds` has for each column `Date`, the scale of a decimal, or null for a value that is taken as it is. */
  private static Object[] convert(Args row, Args kinds) {
    Object[] values = row.toArray();
    for (int at = 0; at < values.length; at++) {
      if (values[at] == null || kinds.get(at) == null) continue;
      if (kinds.get(at) instanceof String) values[at] = new Date(JdbcValues.timestamp(values[at]).getTime());
      else values[at] = new BigDecimal((String) values[at]).setScale(kinds.integer(at), RoundingMode.HALF_EVEN);
    }
    return values;
  }
}
