import java.nio.file.*;
import java.text.*;
import java.util.*;

/**
 * Writes the month, day and zone names that Java 8 used, which differ from those in Node's ICU.
 * Run with JDK 17: java -Djava.locale.providers=COMPAT scripts/LocaleData.java src/core/values/data
 */
public class LocaleData {
  /** As a mask writes them, which is not always as DateFormatSymbols has them. */
  static String[] eras(Locale locale) {
    SimpleDateFormat format = new SimpleDateFormat("G", locale);
    return new String[] { format.format(new Date(-70_000_000_000_000L)), format.format(new Date(0)) };
  }

  static String names(String[] all) {
    return String.join("|", Arrays.stream(all).filter(name -> !name.isEmpty()).toList());
  }

  static String months(Locale locale, String mask) {
    String[] all = new String[12];
    for (int month = 0; month < 12; month++) {
      all[month] = new SimpleDateFormat(mask, locale).format(new GregorianCalendar(2021, month, 15).getTime());
    }
    return names(all);
  }

  static String describe(Locale locale) {
    DateFormatSymbols dates = DateFormatSymbols.getInstance(locale);
    DecimalFormatSymbols numbers = DecimalFormatSymbols.getInstance(locale);
    Calendar calendar = new GregorianCalendar(locale);
    return String.join("~", names(dates.getMonths()), names(dates.getShortMonths()), months(locale, "MMMM"),
        months(locale, "MMM"), names(dates.getWeekdays()), names(dates.getShortWeekdays()), names(dates.getAmPmStrings()),
        names(eras(locale)), "" + calendar.getFirstDayOfWeek(), "" + calendar.getMinimalDaysInFirstWeek(),
        "" + numbers.getDecimalSeparator(), "" + numbers.getGroupingSeparator(), numbers.getCurrencySymbol(),
        numbers.getInternationalCurrencySymbol());
  }

  static void write(Path file, Map<String, String> table) throws Exception {
    List<String> lines = table.entrySet().stream().map(e -> "\"" + e.getKey() + "\": \"" + e.getValue().replace("\"", "\\\"") + "\"").toList();
    Files.writeString(file, "{\n" + String.join(",\n", lines) + "\n}\n");
  }

  public static void main(String[] args) throws Exception {
    Map<String, String> locales = new TreeMap<>();
    for (Locale locale : Locale.getAvailableLocales()) {
      if (locale.getLanguage().isEmpty() || !locale.getVariant().isEmpty() || !locale.getScript().isEmpty()) continue;
      // A part that equals the language's own is left empty.
      String[] parts = describe(locale).split("~"), inherited = describe(new Locale(locale.getLanguage())).split("~");
      for (int i = 0; i < parts.length; i++) if (!locale.getCountry().isEmpty() && parts[i].equals(inherited[i])) parts[i] = "";
      locales.put(locale.toString(), String.join("~", parts));
    }
    write(Path.of(args[0], "locales.json"), locales);

    Map<String, String> zones = new LinkedHashMap<>();
    List<String> ids = new ArrayList<>(List.of("America/Los_Angeles", "America/Denver", "America/Chicago", "America/New_York",
        "Europe/Paris", "GMT", "UTC", "Europe/London", "Asia/Jerusalem", "Asia/Tokyo", "America/Halifax", "Europe/Bucharest"));
    for (String id : TimeZone.getAvailableIDs()) if (!ids.contains(id) && !id.startsWith("SystemV")) ids.add(id);
    for (String id : ids) {
      TimeZone zone = TimeZone.getTimeZone(id);
      String key = String.join("|", zone.getDisplayName(false, TimeZone.SHORT, Locale.US), zone.getDisplayName(true, TimeZone.SHORT, Locale.US),
          zone.getDisplayName(false, TimeZone.LONG, Locale.US), zone.getDisplayName(true, TimeZone.LONG, Locale.US));
      if (id.equals("GMT") || !key.startsWith("GMT-") && !key.startsWith("GMT+")) zones.merge(key, id, (a, b) -> a + " " + b);
    }
    write(Path.of(args[0], "zones.json"), zones);
  }
}
