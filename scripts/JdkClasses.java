import java.net.URI;
import java.nio.file.*;
import java.util.*;

/**
 * Records the public classes of the packages that users' code imports whole. With them, a field's
 * name is told from a class's without starting Java.
 *
 *   java scripts/JdkClasses.java > src/languages/java/data/jdk-classes.json
 */
public class JdkClasses {
  static final String PACKAGES =
    "io lang math net nio.charset nio.file security sql text time time.format util util.regex";

  public static void main(String[] args) throws Exception {
    FileSystem jdk = FileSystems.getFileSystem(URI.create("jrt:/"));
    List<String> lines = new ArrayList<>();
    for (String part : PACKAGES.split(" ")) {
      String name = "java." + part;
      String module = part.equals("sql") ? "java.sql" : "java.base";
      Set<String> classes = new TreeSet<>();
      for (Path file : Files.newDirectoryStream(jdk.getPath("modules", module, name.replace('.', '/')))) {
        String simple = file.getFileName().toString().replace(".class", "");
        if (simple.matches("[A-Z]\\w*")
          && java.lang.reflect.Modifier.isPublic(
            Class.forName(name + "." + simple, false, ClassLoader.getSystemClassLoader()).getModifiers())) {
          classes.add(simple);
        }
      }
      lines.add("  \"" + name + "\": \"" + String.join(" ", classes) + "\"");
    }
    System.out.println("{\n" + String.join(",\n", lines) + "\n}");
  }
}
