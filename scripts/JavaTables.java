import java.io.PrintWriter;
import java.math.BigDecimal;
import java.text.*;
import java.time.Instant;
import java.util.*;
import java.util.function.Function;
import java.util.regex.*;
import java.util.stream.*;

/**
 * Records what the JDK's DecimalFormat, SimpleDateFormat, Pattern and Random do, for the tests in test/core/values.
 * Each line is one JSON object; null stands for a refusal.
 *
 *   java -Dfile.encoding=UTF-8 -Djava.locale.providers=COMPAT scripts/JavaTables.java fixtures/java
 */
public class JavaTables {
  static final String[] NUMBER_MASKS = {
    "#", "0", "#.#", "#.##", "0.00", "#.00", ".00", ".##", "#.", "0.", "000", "00000.000", "#,##0", "#,##0.00", "#,###.##",
    "#,##,##0.0", "#,####", ",###", "0,000", "####0;-####0", "####0.0#########;-####0.0#########", " 00000;-00000",
    "0.00;(0.00)", "0.00;0.00-", "+0.0;-0.0", "0.0;", "0;0", "#%", "0.00%", "0.0‰", "%0", "$#,##0.00", "¤#,##0.00", "0.00 ¤¤",
    "0.00 'EUR'", "'#'0", "0''0", "00:00", "(000)000-0000", "0.###E0", "0.00E00", "00.##E0", "##0.##E0", "#E0", "#.#E0", ".0E0",
    "0E0 m", "0.0E0%", "0.####################", "0.000000000000000", "x", "-0", "0-",
    "0.0.0", "0#", "#.#0", "0,", "0.0,0", "0E", "0'", ";0", "0;0;0", "0%%", "E0", "#0#", "0.#E#",
  };
  static final double[] NUMBERS = {
    0, -0.0, 1, -1, 0.5, 1.5, 2.5, -0.5, 0.15, 0.45, 0.125, 0.005, 0.0005, 0.05, 1.005, 0.995, 9.995, 99.5, -0.004, 12.345, 930,
    1234.5678, -1234567.891, 999999.999, 1e7, 123456789012.345, 1e12 + 0.5, 1e19, 1.5e25, 1e-7, 1.234e-12, 0.1 + 0.2, 1 / 3.0,
    Double.NaN, Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY,
  };
  static final String[] INTEGERS = { "0", "7", "-7", "25", "1250", "-1234567", "9007199254740993", "-9223372036854775808" };
  static final String[] DECIMALS = {
    "0", "0.00", "0.15", "0.25", "-0.004", "0.005", "0.5", "2.50", "1E+3", "9.995", "-1234567.891", "123456789012345678901234567890.125",
  };
  static final String[] NUMBER_TEXTS = {
    "0", "-0", "12", "-12", "+12", " 12", "12 ", "12x", "1.5", "1,5", ".5", "5.", ".", "-", "1,234.5", "1.234,5", "1,2,3", ",1", "1,",
    "1,.5", "1.2.3", "1.2,3", "1E3", "1e3", "1E-2", "1E+3", "1.5E", "5.E2", "007", "12%", "$12", "-$12", "(1.50)", "1.50-", "∞", "-∞", "١٢",
    "12345678901234567890.123",
  };

  static final String[] DATE_MASKS = {
    "yyyy-MM-dd", "yyyy/MM/dd HH:mm:ss.SSS", "yyyyMMddHHmmss", "d.M.y G", "dd-MMM-yyyy", "MMMM", "LLLL yyyy", "EEEE, d MMMM yyyy",
    "EEE MMM dd HH:mm:ss zzz yyyy", "M/d/yyyy h:mm a", "K k S", "yyyy DDD", "YYYY-'W'ww-u", "YYYY-MM-dd", "yyyy w", "yyyy-MM W E",
    "yyyy-MM F E", "yyyy-MM-dd'T'HH:mm:ssXXX", "yyyy-MM-dd HH:mm Z", "yyyy-MM-dd HH X", "yyyy-MM-dd HH:mm zzzz", "yyyyy 'o''clock' ''",
  };
  static final String[] BAD_DATE_MASKS = { "yyyy-MM-ddTHH", "yyyy'", "XXXX", "i" };
  static final String[][] STYLES = {
    { "en_US", "UTC" }, { "de_DE", "Europe/Berlin" }, { "pt_BR", "America/Sao_Paulo" }, { "fr_FR", "Asia/Kolkata" },
    { "ru_RU", "Australia/Lord_Howe" }, { "ja_JP", "America/New_York" },
  };
  static final String[] INSTANTS = {
    "1970-01-01T00:00:00Z", "1969-12-31T23:59:59.999Z", "2000-02-29T12:00:00.005Z", "2018-11-04T03:30:00Z", "2020-12-31T23:30:00Z",
    "2021-01-03T08:09:07.050Z", "2021-03-28T01:30:00Z", "2021-10-31T00:30:00Z", "2024-12-30T13:00:00Z", "1899-12-30T00:00:00Z",
    "1582-10-14T12:00:00Z", "9999-12-31T12:00:00Z",
  };
  /** Each mask, followed by texts that are not as it would write them. */
  static final String[][] DATE_TEXTS = {
    { "yyyy-MM-dd", "2021-3-4", " 2021- 03- 04", "2021 -03-04", "2021-03-04x", "2021-02-30", "2021-13-01", "2021-00-00", "21-03-04",
      "0000-01-01", "-5-01-01", "2021-03--4", "1582-10-10", "1500-02-29", "2018-11-04", "2021-03", "+2021-03-04", "20210304", "٢٠٢١-٠٣-٠٤" },
    { "yyyyMMdd", "2021034", "202134", "202103041", "2021 304", "20211", "2021-03-04" },
    { "dd/MM/yy", "04/03/21", "04/03/99", "04/03/5", "04/03/021", "04/03/2021", "04/03/-1" },
    { "yyyy-MM-dd HH:mm:ss.S", "2021-03-28 02:30:00.0", "2021-10-31 02:30:00.5", "2021-03-04 24:00:00.0", "2021-03-04 23:60:60.0",
      "2021-03-04 10:00:00.123456", "2021-03-04  1:2:3.4", "2018-11-04 00:30:00.0" },
    { "h:mm a", "12:00 AM", "12:00 pm", "0:30 PM", "13:00 PM", "1:00PM", "1:00  PM" },
    { "HH:mm a", "01:00 PM", "13:00 AM", "13:00 PM" },
    { "hh:mm", "12:30", "13:30" },
    { "d.M.yyyy G", "15.3.0044 BC", "15.3.44 ad" },
    { "HHmm", "930", "0930", "09300" },
    { "EEE d MMM yyyy", "Thu 4 Mar 2021", "Fri 4 Mar 2021", "thursday 4 MARCH 2021", "Thu 4 Sept 2021", "Thu 4 3 2021", "Thu 4  Mar 2021" },
    { "MMMyyyy", "Mar2021", "May2021" },
    { "ddMMMyyyy", "4Mar2021", "04Mar2021" },
    { "yyyy DDD", "2021 366", "2020 366", "2021 0" },
    { "yyyy-MM-dd u", "2021-03-04 4", "2021-03-04 5", "2021-03-04 0", "2021-03-04 8" },
    { "yyyy-MM-dd HH:mm z", "2021-07-04 10:00 PST", "2021-01-04 10:00 PDT", "2021-07-04 10:00 CEST", "2021-07-04 10:00 GMT",
      "2021-07-04 10:00 GMT+2:00", "2021-07-04 10:00 GMT+0200", "2021-07-04 10:00 UTC", "2021-07-04 10:00 +0530",
      "2021-07-04 10:00 +05:30", "2021-07-04 10:00 Z", "2021-07-04 10:00 -2400", "2021-07-04 10:00 est" },
    { "yyyy-MM-dd HH:mmXXX", "2021-07-04 10:00Z", "2021-07-04 10:00-03:30", "2021-07-04 10:00+0100", "2021-07-04 10:00 +01:00" },
  };

  static final String[] PATTERNS = {
    "a|b|", "^a.*$", ".*", "(a)(b)?", "\\d+", "\\D\\S\\W", "\\w+", "(?U)\\w+", "\\s+", "\\h", "\\R", "\\bb", "\\B.", "$", "^", "(?m)^", "(?m)$",
    "(?s).+", "(?d).+", "\\Aa", "b\\Z", "b\\z", "(?i)AB", "(?i)É", "(?iu)É", "(?i)[^a]", "(?i:a)B", "a(?i)b|A", "(?i)\\p{Lower}",
    "(?i)(a)\\1", "(?x) a b # c", "[a-c&&[^b]]", "[^a-c]+", "[^\\d]", "[^\\D]+", "[^\\s,]+", "([^,]*),([^,]*)", "(?:[^,]+,)+[^,]*", "[a[1-2]]",
    "[]a]", "[a-]", "[\\w-.]+", "[.\\[\\]]", "[a&b]", "[+--]", "\\p{L}+", "\\P{L}", "\\pL", "\\p{Lu}", "\\p{IsLatin}+", "\\p{Punct}", "\\p{Alpha}+",
    "[\\p{L}\\d]+", "\\p{InLatin-1Supplement}", "\\Qa.\\E", "\\Q", "\\x41", "\\u00e9", "\\x{1F600}", "\\uD83D\\uDE00", "\\0101", "\\cJ", "\\-\\/\\_",
    "a{2}", "a{1,}?", "a{0,1}b", "a*+a", "a?+a", "a{1,2}+a", "(a)++b", "(?>a|ab)c", "(?>a+)(b)", "(a|ab)*+c", "(?>(a)|b)(.)\\2?", "(a)?+(a)\\2*", "[\\s\\S]+", "[^\\W_]+", "(?:\\S+\\s)+", "[a&&]", "\\2", "(?<n>a)\\k<n>", "(a)\\1", "(?<=a)b",
    "(?<!a)b", "a(?=b)", "a(?!b)", "(?=a)*a", "a}", "{2}a", "(?i)*", "a]", "^*a", "\\Ga", "()", "😀", "[😀a]",
    "(", ")", "[", "[]", "a{", "a{2,1}", "*a", "a**", "\\", "\\y", "[b-a]", "(?z)", "\\p{Nope}", "(?<1>a)", "\\k<x>",
  };
  static final String[] TEXTS = {
    "", "a", "ab", "aa", "aA", "aaa", "abc", "AB", "aB", "a b", "a,b", "a.b-/_", "12", "é", "É", "a\nb\n", "b\r\n", "[a&]}", "😀", "x\u00a0y,z,",
  };

  static String json(Object value) {
    if (value instanceof Object[] items) return json(Arrays.asList(items));
    if (value instanceof List<?> items) return items.stream().map(JavaTables::json).collect(Collectors.joining(",", "[", "]"));
    if (!(value instanceof String text)) return String.valueOf(value);
    return text.codePoints()
      .mapToObj(c -> c < 32 || c == '"' || c == '\\' || (c >= 0xd800 && c < 0xe000) ? String.format("\\u%04x", c) : Character.toString(c))
      .collect(Collectors.joining("", "\"", "\""));
  }

  static void line(PrintWriter out, Object... pairs) {
    out.println(IntStream.range(0, pairs.length / 2)
      .mapToObj(at -> json(pairs[2 * at]) + ":" + json(pairs[2 * at + 1]))
      .collect(Collectors.joining(",", "{", "}")));
  }

  static <T> List<Object> each(T[] inputs, Function<T, Object> work) {
    return Arrays.stream(inputs).map(work).toList();
  }

  static Locale locale(String name) {
    return Locale.forLanguageTag(name.replace('_', '-'));
  }

  static void numbers(PrintWriter out) {
    Double[] numbers = Arrays.stream(NUMBERS).boxed().toArray(Double[]::new);
    line(out, "numbers", each(numbers, String::valueOf), "integers", INTEGERS, "decimals", DECIMALS, "texts", NUMBER_TEXTS);
    for (String name : List.of("en_US", "de_DE", "fr_FR")) {
      for (String mask : NUMBER_MASKS) {
        if (!name.equals("en_US") && !mask.contains(",##0")) continue;
        DecimalFormat format = (DecimalFormat) NumberFormat.getInstance(locale(name));
        format.setParseBigDecimal(true);
        try {
          format.applyPattern(mask);
        } catch (IllegalArgumentException refusal) {
          line(out, "mask", mask, "locale", name);
          continue;
        }
        Function<Boolean, List<Object>> parsed = lenient -> each(NUMBER_TEXTS, text -> {
          ParsePosition position = new ParsePosition(0);
          Number number = format.parse(text, position);
          if (number == null || (!lenient && position.getIndex() < text.length())) return null;
          return number instanceof BigDecimal exact ? exact.stripTrailingZeros().toPlainString() : number.toString();
        });
        line(out, "mask", mask, "locale", name, "numbers", each(numbers, format::format),
          "integers", each(INTEGERS, text -> format.format(Long.parseLong(text))),
          "decimals", each(DECIMALS, text -> format.format(new BigDecimal(text))),
          "strict", parsed.apply(false), "lenient", parsed.apply(true));
      }
    }
  }

  static SimpleDateFormat dateFormat(String mask, String[] style, boolean lenient) {
    SimpleDateFormat format = new SimpleDateFormat(mask, locale(style[0]));
    format.setTimeZone(TimeZone.getTimeZone(style[1]));
    format.setLenient(lenient);
    return format;
  }

  static List<Object> parsed(String mask, String[] style, boolean lenient, Object[] texts) {
    return each(texts, text -> {
      Date date = dateFormat(mask, style, lenient).parse((String) text, new ParsePosition(0));
      return date == null ? null : date.getTime();
    });
  }

  static void dateLine(PrintWriter out, String mask, String[] style, boolean written, Object[] texts) {
    line(out, "mask", mask, "locale", style[0], "timeZone", style[1], "written", written, "texts", texts,
      "strict", parsed(mask, style, false, texts), "lenient", parsed(mask, style, true, texts));
  }

  static void dates(PrintWriter out) {
    Object[] instants = each(INSTANTS, text -> Instant.parse(text).toEpochMilli()).toArray();
    line(out, "instants", instants, "refused", Arrays.stream(BAD_DATE_MASKS).filter(mask -> {
      try {
        return new SimpleDateFormat(mask) == null;
      } catch (IllegalArgumentException refusal) {
        return true;
      }
    }).toList());
    for (String[] style : STYLES) {
      for (String mask : DATE_MASKS) {
        // Only the English names of zones are known.
        String[] used = mask.contains("z") ? new String[] { "en_US", style[1] } : style;
        dateLine(out, mask, used, true, each(instants, dateFormat(mask, used, false)::format).toArray());
      }
    }
    for (String zone : List.of("UTC", "Europe/Berlin", "America/Sao_Paulo")) {
      for (String[] odd : DATE_TEXTS)
        dateLine(out, odd[0], new String[] { "en_US", zone }, false, Arrays.copyOfRange(odd, 1, odd.length));
    }
  }

  static void patterns(PrintWriter out) {
    line(out, "texts", TEXTS);
    for (String source : PATTERNS) {
      try {
        Pattern pattern = Pattern.compile(source);
        line(out, "pattern", source, "marked", each(TEXTS, text -> pattern.matcher(text).replaceAll("<$0>")), "groups", each(TEXTS, text -> {
          Matcher matcher = pattern.matcher(text);
          return matcher.matches() ? IntStream.rangeClosed(1, matcher.groupCount()).mapToObj(matcher::group).toList() : null;
        }));
      } catch (PatternSyntaxException refusal) {
        line(out, "pattern", source);
      }
    }
  }

  static void random(PrintWriter out) {
    for (int seed : new int[] { 0, 1, -42, Integer.MAX_VALUE }) line(out, "seed", seed, "doubles", new Random(seed).doubles(5).boxed().toList());
  }

  public static void main(String[] arguments) throws Exception {
    Map<String, java.util.function.Consumer<PrintWriter>> tables =
      Map.of("numbers", JavaTables::numbers, "dates", JavaTables::dates, "patterns", JavaTables::patterns, "random", JavaTables::random);
    for (var table : tables.entrySet()) {
      try (PrintWriter out = new PrintWriter(arguments[0] + "/" + table.getKey() + ".jsonl", "UTF-8")) {
        table.getValue().accept(out);
      }
    }
  }
}
