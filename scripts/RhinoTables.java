import java.math.BigDecimal;
import java.nio.file.*;
import java.util.*;
import org.mozilla.javascript.*;
import org.pentaho.di.trans.steps.scriptvalues_mod.ScriptValuesAddedFunctions;

/**
 * Records what Kettle's Rhino gives for the scripts of one table in fixtures/rhino, whose README
 * describes the tables. It rewrites the table's second column. The class path needs Kettle's jars.
 *
 *   java -Dfile.encoding=UTF-8 -Djava.locale.providers=COMPAT -cp 'JARS/*' \
 *     scripts/RhinoTables.java fixtures/rhino/date.tsv
 */
public class RhinoTables {
  static final Map<String, Object> FIELDS = Map.of(
    "name", "Ann", "digits", "12", "id", 7L, "day", 20210328L, "price", 1.005, "yes", true,
    "no", false, "total", new BigDecimal("12.50"), "born", new Date(1614834367089L));

  static String escaped(String text) {
    StringBuilder result = new StringBuilder();
    for (char letter : text.toCharArray()) {
      boolean isPlain = letter >= ' ' && (letter < 0x7f || letter > 0xa0 && letter < 0x2000);
      result.append(isPlain ? "" + letter : String.format("\\u%04x", (int) letter));
    }
    return result.toString();
  }

  /** With the scope that the step "Modified JavaScript value" makes. */
  static String resultOf(Context context, String source) {
    ScriptableObject scope = context.initStandardObjects(null, false);
    FIELDS.forEach((name, value) ->
      scope.put(name, scope, Context.toObject(value instanceof Date d ? d.clone() : value, scope)));
    scope.defineFunctionProperties(ScriptValuesAddedFunctions.jsFunctionList,
      ScriptValuesAddedFunctions.class, ScriptableObject.DONTENUM);
    try {
      context.compileString(source, "script", 1, null).exec(context, scope);
      return escaped(Context.toString(scope.get("out", scope)));
    } catch (RuntimeException | StackOverflowError error) {
      return "fails";
    }
  }

  public static void main(String[] args) throws Exception {
    Path table = Path.of(args[0]);
    List<String> lines = Files.readAllLines(table);
    String[] settings = lines.get(0).split(" ");
    TimeZone.setDefault(TimeZone.getTimeZone(settings[1]));
    Locale.setDefault(new Locale(settings[2], settings[3]));
    String show = Files.readString(table.resolveSibling("show.js"));
    Context context = Context.enter();
    context.setOptimizationLevel(9);
    for (int at = 1; at < lines.size(); at++) {
      String script = lines.get(at).split("\t")[0];
      if (!script.isEmpty() && !script.startsWith("#")) {
        String[] parts = (script.contains(" :: ") ? script : " :: " + script).split(" :: ");
        String source = parts[0] + "\nvar out = show(" + parts[1] + ");\n" + show;
        lines.set(at, script + "\t" + resultOf(context, source));
      }
    }
    Files.write(table, lines);
  }
}
