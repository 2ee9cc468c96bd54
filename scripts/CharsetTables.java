import java.nio.charset.Charset;
import java.util.*;

/**
 * Writes Java's encodings, one a line: its names, and for one of single bytes its letters, from the
 * first byte that is not its own letter. Run with JDK 17:
 *
 *   java scripts/CharsetTables.java > src/core/values/data/charsets.json
 */
public class CharsetTables {
  static String bare(String name) {
    return name.toLowerCase().replaceAll("^x-|[^a-z0-9]", "");
  }

  static String letters(Charset charset) {
    StringBuilder letters = new StringBuilder();
    for (int code = 0; code < 256; code++) {
      char letter = new String(new byte[] { (byte) code }, charset).charAt(0);
      if (letters.isEmpty() && letter == code && code < 255) {
        continue;
      }
      boolean isPlain = letter >= ' ' && letter <= '~' && letter != '"' && letter != '\\';
      letters.append(isPlain ? letter : "\\u%04x".formatted((int) letter));
    }
    return letters.toString();
  }

  public static void main(String[] arguments) {
    StringJoiner lines = new StringJoiner(",\n", "[\n", "\n]");
    for (Charset charset : Charset.availableCharsets().values()) {
      Set<String> names = new LinkedHashSet<>(List.of(bare(charset.name())));
      charset.aliases().stream().map(CharsetTables::bare).sorted().forEach(names::add);
      boolean isSingleByte = charset.canEncode() && charset.newEncoder().maxBytesPerChar() == 1;
      String letters = isSingleByte ? letters(charset) : "";
      lines.add("  [\"%s\", \"%s\"]".formatted(String.join(" ", names), letters));
    }
    System.out.println(lines);
  }
}
