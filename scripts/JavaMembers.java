import java.lang.reflect.*;
import java.nio.file.*;
import java.util.*;
import java.util.regex.*;
import java.util.stream.*;

/**
 * Records the public members of the classes that the Java library stands for. With them, a member
 * that we lack is told from one that does not exist.
 *
 * It reads the classes' names from its input. The class path must have Kettle's jars and Gson. The
 * optional argument is a folder of Kettle's source, for methods that are newer than those jars.
 *
 *   java -cp 'JARS/*' scripts/JavaMembers.java SOURCE < NAMES > src/languages/java/data/members.json
 */
public class JavaMembers {
  static final Pattern METHOD = Pattern.compile(
    "(?m)^  (?:public |default |static |final |synchronized )*[\\w.]+(?:<.*>)?[\\[\\]]* "
      + "(\\w+)\\(([^)]*)\\)");
  static final Map<String, Path> SOURCES = new HashMap<>();

  static Class<?> load(String name) {
    try {
      return Class.forName(name, false, JavaMembers.class.getClassLoader());
    } catch (ClassNotFoundException | LinkageError error) {
      String nested = name.replaceFirst("\\.(\\w+)$", "\\$$1");
      return nested.equals(name) || name.contains("$") ? null : load(nested);
    }
  }

  static String sign(int count, boolean isVariadic) {
    return isVariadic ? "+" : Integer.toString(count, 36);
  }

  static Map<String, String> inJars(Class<?> type) {
    Map<String, String> members = new TreeMap<>();
    Set<String> seen = new HashSet<>();
    for (Field field : type.getFields()) {
      members.put(field.getName(), "");
    }
    List<Executable> all = new ArrayList<>(List.of(type.getMethods()));
    all.addAll(List.of(type.getConstructors()));
    for (Executable one : all) {
      String name = one instanceof Method ? one.getName() : "<new>";
      boolean isOfObject = one.getDeclaringClass() == Object.class && type != Object.class;
      if (!isOfObject && seen.add(name + Arrays.toString(one.getParameterTypes()))) {
        members.merge(name, sign(one.getParameterCount(), one.isVarArgs()), String::concat);
      }
    }
    return members;
  }

  static void addFromSource(String name, Map<String, String> members) throws Exception {
    Path file = SOURCES.get(name);
    Matcher method = METHOD.matcher(file == null ? "" : Files.readString(file));
    Map<String, String> found = new TreeMap<>();
    while (method.find()) {
      String list = method.group(2).replaceAll("<[^>]*>", "").trim();
      int count = list.isEmpty() ? 0 : list.split(",").length;
      if (!method.group().startsWith("  public " + method.group(1) + "(")) {
        found.merge(method.group(1), sign(count, list.contains("...")), String::concat);
      }
    }
    found.forEach((key, signs) ->
      members.merge(key, signs, (old, now) -> now.length() > old.length() ? now : old));
  }

  static Map<String, String> membersOf(String name) throws Exception {
    Class<?> type = load(name);
    Map<String, String> members = type == null ? new TreeMap<>() : inJars(type);
    addFromSource(name, members);
    for (; type != null; type = type.getSuperclass()) {
      addFromSource(type.getName(), members);
    }
    members.replaceAll((key, signs) ->
      Stream.of(signs.split("")).sorted().collect(Collectors.joining()));
    return members;
  }

  /** What a class shares with its superclass is left to that one's line. */
  static void record(String name, Map<String, String> lines) throws Exception {
    Map<String, String> members = membersOf(name);
    Class<?> parent = load(name) == null ? null : load(name).getSuperclass();
    if (parent != null && parent != Object.class) {
      record(parent.getName(), lines);
      membersOf(parent.getName()).forEach((key, signs) ->
        members.remove(key.equals("<new>") ? "" : key, signs));
      members.put("^" + parent.getName(), "");
    }
    String text = members.entrySet().stream()
      .map(member -> member.getKey() + (member.getValue().isEmpty() ? "" : ":" + member.getValue()))
      .collect(Collectors.joining(" "));
    lines.put(name, "  \"" + name + "\": \"" + text + "\"");
  }

  public static void main(String[] args) throws Exception {
    for (String folder : args) {
      Files.walk(Path.of(folder)).filter(file -> file.toString().endsWith(".java")).forEach(file ->
        SOURCES.put(file.toString().replaceAll(".*/java/|\\.java$", "").replace('/', '.'), file));
    }
    Map<String, String> lines = new TreeMap<>();
    for (String name : new Scanner(System.in).tokens().toList()) {
      record(name, lines);
    }
    System.out.println("{\n" + String.join(",\n", lines.values()) + "\n}");
  }
}
