import java.lang.reflect.Proxy;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Date;
import java.util.List;
import javax.sql.DataSource;

/** Runs an MDX query with Mondrian 3, and gives its cells as a table. */
final class MondrianQuery implements Service {
  private final Object connection;
  private volatile Object query;
  private Object result;
  private List<?> columns;
  private List<?> rows;

  /** Of the login, the schema's XML, and the role. */
  MondrianQuery(Args args) throws Exception {
    Object properties = Reflect.create("mondrian.olap.Util$PropertyList");
    Reflect.call(properties, "put", "Provider", "mondrian");
    Reflect.call(properties, "put", "CatalogContent", args.text(1));
    // A cached schema would answer with what the tables held at an earlier step.
    Reflect.call(properties, "put", "UseSchemaPool", "false");
    if (!args.text(2).isEmpty()) Reflect.call(properties, "put", "Role", args.text(2));
    DataSource source = dataSource(new Login(args.list(0)));
    connection = Reflect.call(Class.forName("mondrian.olap.DriverManager"), "getConnection", properties, null, source);
  }

  @Override
  public Object call(String operation, Args args) throws Exception {
    if (operation.equals("execute")) return execute(args.text(0));
    List<Object> part = new ArrayList<>();
    for (int row = args.integer(0); row < Math.min(args.integer(1), rows.size()); row++) {
      List<Object> values = new ArrayList<>(namesOf(rows.get(row)));
      for (int column = 0; column < columns.size(); column++) values.add(cell(column, row));
      part.add(values);
    }
    return part;
  }

  @Override
  public void cancel() throws Exception {
    if (query != null) Reflect.call(query, "cancel");
  }

  @Override
  public void close() throws Exception {
    if (result != null) Reflect.call(result, "close");
    Reflect.call(connection, "close");
  }

  /** This keeps the password out of Mondrian's connect string, which its messages show. */
  private static DataSource dataSource(Login login) {
    return (DataSource) Proxy.newProxyInstance(Login.class.getClassLoader(), new Class<?>[] {DataSource.class}, (self, method, args) -> {
      switch (method.getName()) {
        case "getConnection": return login.connect();
        case "equals": return self == args[0];
        case "hashCode": return System.identityHashCode(self);
        case "toString": return "the step's connection";
        case "getLoginTimeout": return 0;
        case "isWrapperFor": return false;
        default: return null;
      }
    });
  }

  /** Gives the number of rows, and the name and Kettle's type of each field. */
  private Object execute(String mdx) throws Exception {
    query = Reflect.call(connection, "parseQuery", mdx);
    result = Reflect.call(connection, "execute", query);
    Object[] axes = (Object[]) Reflect.call(result, "getAxes");
    if (axes.length != 2) throw new IllegalArgumentException("the query must have two axes, columns and rows, but has " + axes.length);
    columns = (List<?>) Reflect.call(axes[0], "getPositions");
    rows = (List<?>) Reflect.call(axes[1], "getPositions");
    List<Object> fields = new ArrayList<>();
    if (!rows.isEmpty()) {
      for (Object member : (List<?>) rows.get(0))
        fields.add(Arrays.asList(Reflect.call(Reflect.call(member, "getHierarchy"), "getUniqueName"), "String"));
      for (int column = 0; column < columns.size(); column++)
        fields.add(Arrays.asList(String.join(", ", namesOf(columns.get(column))), typeOf(column)));
    }
    return Arrays.asList(rows.size(), fields);
  }

  private static List<String> namesOf(Object position) throws Exception {
    List<String> names = new ArrayList<>();
    for (Object member : (List<?>) position) names.add((String) Reflect.call(member, "getUniqueName"));
    return names;
  }

  private Object cell(int column, int row) throws Exception {
    Object value = Reflect.call(Reflect.call(result, "getCell", new int[] {column, row}), "getValue");
    if (value instanceof Exception) throw (Exception) value;
    boolean isPlain = value == null || value instanceof Number || value instanceof Date || value instanceof Boolean;
    return isPlain ? value : value.toString();
  }

  /** That of the first value, unless a later one does not fit it. */
  private String typeOf(int column) throws Exception {
    String type = null;
    for (int row = 0; row < rows.size(); row++) {
      Object value = cell(column, row);
      if (value == null) continue;
      String next = value instanceof BigDecimal ? "BigNumber"
          : value instanceof Double || value instanceof Float ? "Number"
          : value instanceof Number ? "Integer"
          : value instanceof Date ? "Date"
          : value instanceof Boolean ? "Boolean" : "String";
      if (type == null || type.equals("Integer") && next.endsWith("Number")) type = next;
      else if (next.equals("String")) return next;
    }
    return type == null ? "String" : type;
  }
}
