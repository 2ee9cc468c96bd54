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
        numbers.getInternationalCurrencySymbol(), masks(locale));
  }

  /** The date, the time and both, each in the styles short, medium, long and full. */
  static String masks(Locale locale) {
    List<DateFormat> all = new ArrayList<>();
    int[] styles = { DateFormat.SHORT, DateFormat.MEDIUM, DateFormat.LONG, DateFormat.FULL };
    for (int style : styles) all.add(DateFormat.getDateInstance(style, locale));
    for (int style : styles) all.add(DateFormat.getTimeInstance(style, locale));
    for (int style : styles) all.add(DateFormat.getDateTimeInstance(style, style, locale));
    return names(all.stream().map(format -> ((SimpleDateFormat) format).toPattern()).toArray(String[]::new));
  }

  static String zoneNames(String id, Locale locale) {
    TimeZone zone = TimeZone.getTimeZone(id);
    return String.join("|", zone.getDisplayName(false, TimeZone.SHORT, locale), zone.getDisplayName(true, TimeZone.SHORT, locale),
        zone.getDisplayName(false, TimeZone.LONG, locale), zone.getDisplayName(true, TimeZone.LONG, locale));
  }

  /** `ID=NAMES~…`, where a zone is left out if its names are the English ones, or those of the first in its group. */
  static String translations(Collection<String> groups, Locale locale) {
    List<String> entries = new ArrayList<>();
    for (String group : groups) {
      String[] ids = group.split(" ");
      for (String id : ids) {
        String implied = id.equals(ids[0]) ? zoneNames(id, Locale.US) : zoneNames(ids[0], locale);
        if (!zoneNames(id, locale).equals(implied)) entries.add(id + "=" + zoneNames(id, locale));
      }
    }
    return String.join("~", entries);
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
      String key = zoneNames(id, Locale.US);
      if (id.equals("GMT") || !key.startsWith("GMT-") && !key.startsWith("GMT+")) zones.merge(key, id, (a, b) -> a + " " + b);
    }
    write(Path.of(args[0], "zones.json"), zones);

    Map<String, String> translated = new TreeMap<>();
    for (String name : locales.keySet()) {
      String[] parts = name.split("_");
      String own = translations(zones.values(), new Locale(parts[0], parts.length > 1 ? parts[1] : ""));
      String inherited = parts.length > 1 ? translations(zones.values(), new Locale(parts[0])) : "";
      if (!own.equals(inherited)) translated.put(name, own);
    }
    write(Path.of(args[0], "zone-translations.json"), translated);
  }
}
