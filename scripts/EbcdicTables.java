import java.nio.charset.Charset;
import java.util.*;

/**
 * Writes the EBCDIC code pages, which iconv-lite lacks, by their numbers.
 * Run with JDK 17: java scripts/EbcdicTables.java > src/core/values/data/ebcdic.json
 */
public class EbcdicTables {
  public static void main(String[] arguments) {
    byte[] all = new byte[256];
    for (int at = 0; at < all.length; at++) all[at] = (byte) at;
    StringJoiner pages = new StringJoiner(",\n", "{\n", "\n}");
    for (String page : "037 273 277 278 280 284 285 297 500 870 871 875 1025 1026 1047 1140 1141 1142 1143 1144 1145 1146 1147 1148 1149".split(" ")) {
      StringBuilder letters = new StringBuilder();
      for (char letter : new String(all, Charset.forName("cp" + page)).toCharArray())
        letters.append(letter < ' ' || letter > '~' || letter == '"' || letter == '\\' ? "\\u%04x".formatted((int) letter) : letter);
      pages.add("  \"%d\": \"%s\"".formatted(Integer.parseInt(page), letters));
    }
    System.out.println(pages);
  }
}
