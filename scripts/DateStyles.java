import java.text.*;
import java.util.*;

/**
 * Writes the masks of the standard date styles that Java 8 had for each locale.
 *
 *   java -Dfile.encoding=UTF-8 -Djava.locale.providers=COMPAT scripts/DateStyles.java \
 *     > src/languages/java/data/date-styles.json
 */
public class DateStyles {
  static String masks(Locale locale) {
    List<String> masks = new ArrayList<>();
    for (DateFormat format : List.of(
        DateFormat.getDateInstance(DateFormat.LONG, locale),
        DateFormat.getTimeInstance(DateFormat.LONG, locale),
        DateFormat.getDateTimeInstance(DateFormat.LONG, DateFormat.LONG, locale),
        DateFormat.getDateTimeInstance(DateFormat.MEDIUM, DateFormat.MEDIUM, locale))) {
      masks.add(((SimpleDateFormat) format).toPattern());
    }
    return String.join("|", masks);
  }

  public static void main(String[] args) {
    Set<String> lines = new TreeSet<>();
    for (Locale locale : Locale.getAvailableLocales()) {
      String name = locale.toString();
      boolean isInherited = masks(locale).equals(masks(new Locale(locale.getLanguage())));
      if (name.matches("[a-z]+") || name.matches("[a-z]+_[A-Z]+") && !isInherited) {
        lines.add("\"" + name + "\": \"" + masks(locale) + "\"");
      }
    }
    System.out.println("{\n" + String.join(",\n", lines) + "\n}");
  }
}
