import java.io.File;
import java.lang.invoke.MethodType;
import java.lang.reflect.Array;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.MathContext;
import java.math.RoundingMode;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.sql.Time;
import java.sql.Timestamp;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Date;
import java.util.List;
import java.util.Locale;
import java.util.TimeZone;
import java.util.UUID;
import javax.crypto.spec.SecretKeySpec;

/** The other half of src/languages/java/bridge/crossing.ts. All but the plainest values are a kind and its parts. */
final class Crossing {
  private static final List<Class<?>> PRIMITIVES =
      Arrays.asList(boolean.class, byte.class, char.class, short.class, int.class, long.class, float.class, double.class);
  private static final List<Class<?>> BOXES =
      Arrays.asList(Byte.class, Short.class, Integer.class, Long.class, Float.class, Double.class);
  private static final List<Class<?>> DATES = Arrays.asList(Date.class, Timestamp.class, java.sql.Date.class, Time.class);
  /** Outside these, the other side's calendar is not that of java.time. */
  private static final Instant FIRST = Instant.parse("1583-01-01T00:00:00Z");
  private static final Instant LAST = Instant.parse("9999-12-31T23:59:59.999Z");

  private final Handles handles;
  private final Members members;
  private final ScriptLists lists;

  Crossing(Handles handles, Members members, ScriptLists lists) {
    this.handles = handles;
    this.members = members;
    this.lists = lists;
  }

  Object read(Object wired, Class<?> wanted) throws Exception {
    if (wired instanceof Number) return number((Number) wired, MethodType.methodType(wanted).wrap().returnType().getSimpleName());
    if (!(wired instanceof Args)) return wired;
    Args parts = (Args) wired;
    String kind = parts.text(0);
    switch (kind) {
      case "object": return handles.get(whole(parts, 1));
      case "box": return number((Number) parts.get(2), parts.text(1));
      case "chars": return ByteBuffer.wrap((byte[]) parts.get(1)).asCharBuffer().toString();
      case "copy": return copy(whole(parts, 1), parts.text(2), parts.get(3), wanted);
      case "list": return lists.fill(whole(parts, 1), readAll(parts.list(2)));
      case "field": return field(whole(parts, 1), parts.text(2), read(parts.get(3), Object.class));
      case "BigDecimal": return new BigDecimal(parts.text(1));
      case "BigInteger": return new BigInteger(parts.text(1));
      case "MathContext": return new MathContext(parts.integer(1), RoundingMode.valueOf(parts.text(2)));
      case "RoundingMode": return RoundingMode.valueOf(parts.text(1));
      case "ChronoUnit": return ChronoUnit.valueOf(parts.text(1));
      case "Instant": return Instant.ofEpochMilli(whole(parts, 1));
      case "LocalDate": return LocalDate.parse(parts.text(1));
      case "LocalDateTime": return LocalDateTime.parse(parts.text(1));
      case "ZoneId": return wanted == ZoneOffset.class ? ZoneId.of(parts.text(1)).normalized() : ZoneId.of(parts.text(1));
      case "TimeZone": return TimeZone.getTimeZone(parts.text(1));
      case "Locale": return locale(parts.text(1));
      case "Charset": return Charset.forName(parts.text(1));
      case "UUID": return UUID.fromString(parts.text(1));
      case "File": return wanted == Path.class ? new File(parts.text(1)).toPath() : new File(parts.text(1));
      case "Class": return classNamed(parts.text(1));
      case "PrintStream": return parts.text(1).equals("out") ? System.out : System.err;
      case "SystemProperties": return System.getProperties();
      case "SecretKeySpec": return new SecretKeySpec((byte[]) parts.get(1), parts.text(2));
      case "DateTimeFormatter":
        if (parts.get(3) != null) return DateTimeFormatter.class.getField(parts.text(3)).get(null);
        return DateTimeFormatter.ofPattern(parts.text(1), locale(parts.text(2)));
      default: throw new IllegalArgumentException("there is no kind " + kind);
    }
  }

  List<Object> readAll(Args wired) throws Exception {
    List<Object> values = new ArrayList<>();
    for (Object one : wired) values.add(read(one, Object.class));
    return values;
  }

  /** Gives an array or a date the content that the other side's copy has. */
  void fill(Object object, Object content) throws Exception {
    if (object instanceof Date) {
      Date time = content instanceof Date ? (Date) content : new Date(((Number) content).longValue());
      ((Date) object).setTime(time.getTime());
      if (object instanceof Timestamp && time instanceof Timestamp) ((Timestamp) object).setNanos(((Timestamp) time).getNanos());
    } else if (content instanceof byte[]) {
      System.arraycopy(content, 0, object, 0, ((byte[]) content).length);
    } else {
      int at = 0;
      for (Object item : (Args) content) Array.set(object, at++, read(item, object.getClass().getComponentType()));
    }
    handles.noteSeen(object);
  }

  Object write(Object value) {
    if (value == null || value instanceof Boolean) return value;
    if (value instanceof String) return text((String) value);
    Class<?> type = value.getClass();
    if (value instanceof Character) return parts("box", "Character", (int) (Character) value);
    if (BOXES.contains(type)) return parts("box", type.getSimpleName(), value);
    if (type.isArray() || DATES.contains(type))
      return parts("copy", handles.idOf(value), type.getTypeName(), handles.isSeen(value) ? null : contentOf(value));
    if (type == ScriptField.class) return parts("field", ((ScriptField) value).id, null, write(((ScriptField) value).meaning));
    Object known = byValue(value, type);
    if (known != null) return known;
    if (!(value instanceof Throwable)) return parts("object", handles.idOf(value), members.nameOf(type));
    return parts("exception", handles.idOf(value), members.nameOf(type), ((Throwable) value).getMessage());
  }

  /** Primitives travel bare. */
  Object write(Object value, Class<?> declared) {
    if (!declared.isPrimitive()) return write(value);
    return value instanceof Character ? (Object) (int) (Character) value : value;
  }

  /** Null if the other side's copy has this content already. */
  Object changeOf(Object object) {
    return handles.hasChanged(object) ? contentOf(object) : null;
  }

  Object contentOf(Object object) {
    handles.noteSeen(object);
    if (object instanceof Date || object instanceof byte[]) return object;
    List<Object> items = new ArrayList<>();
    for (int at = 0; at < Array.getLength(object); at++) items.add(write(Array.get(object, at), object.getClass().getComponentType()));
    return items;
  }

  static Locale locale(String id) {
    return Locale.forLanguageTag(id.replace('_', '-'));
  }

  /** Null for what the other side could not hold exactly. */
  private Object byValue(Object value, Class<?> type) {
    if (type == BigDecimal.class || type == BigInteger.class || type == File.class || type == UUID.class || type == RoundingMode.class)
      return parts(type.getSimpleName(), value.toString());
    if (type == ChronoUnit.class && ((ChronoUnit) value).name().matches("MILLIS|SECONDS|MINUTES|HOURS|DAYS|WEEKS|MONTHS|YEARS"))
      return parts("ChronoUnit", ((ChronoUnit) value).name());
    if (type == Instant.class) return time("Instant", (Instant) value);
    if (type == LocalDate.class) return time("LocalDate", ((LocalDate) value).atStartOfDay().toInstant(ZoneOffset.UTC));
    if (type == LocalDateTime.class) return time("LocalDateTime", ((LocalDateTime) value).toInstant(ZoneOffset.UTC));
    if (type == Locale.class && value.toString().matches("[a-z]{2}(_[A-Z]{2})?")) return parts("Locale", value.toString());
    if (value instanceof ZoneId && type != ZoneOffset.class) return parts("ZoneId", value.toString());
    if (value instanceof TimeZone && value.equals(TimeZone.getTimeZone(((TimeZone) value).getID())))
      return parts("TimeZone", ((TimeZone) value).getID());
    if (value instanceof Charset) return parts("Charset", value.toString());
    if (type == SecretKeySpec.class)
      return parts("SecretKeySpec", ((SecretKeySpec) value).getEncoded(), ((SecretKeySpec) value).getAlgorithm());
    return null;
  }

  private static Object time(String kind, Instant time) {
    boolean fits = time.getNano() % 1_000_000 == 0 && !time.isBefore(FIRST) && !time.isAfter(LAST);
    return fits ? parts(kind, time.toEpochMilli()) : null;
  }

  /** UTF-8 has no form for half a pair. */
  private static Object text(String text) {
    for (int at = 0; at < text.length(); at++) {
      if (!Character.isSurrogate(text.charAt(at))) continue;
      ByteBuffer bytes = ByteBuffer.allocate(2 * text.length());
      bytes.asCharBuffer().put(text);
      return parts("chars", bytes.array());
    }
    return text;
  }

  private Object field(long id, String text, Object meaning) {
    if (handles.get(id) == null) handles.put(id, new ScriptField(id, text, meaning));
    return handles.get(id);
  }

  /** A script's field is no String or Number to Java, and equals only itself. */
  private static final class ScriptField {
    final long id;
    final String text;
    final Object meaning;

    ScriptField(long id, String text, Object meaning) {
      this.id = id;
      this.text = text;
      this.meaning = meaning;
    }

    @Override
    public String toString() {
      return text;
    }
  }

  private Object copy(long id, String kind, Object content, Class<?> wanted) throws Exception {
    Object object = handles.get(id);
    if (object != null) return object;
    if (!kind.endsWith("[]")) object = classNamed(kind).getConstructor(long.class).newInstance(0L);
    else {
      boolean isTold = wanted.isArray() && wanted != Object[].class;
      Class<?> element = isTold ? wanted.getComponentType() : classNamed(kind.substring(0, kind.length() - 2));
      object = Array.newInstance(element, content instanceof byte[] ? ((byte[]) content).length : ((Args) content).size());
    }
    handles.put(id, object);
    fill(object, content);
    return object;
  }

  private Class<?> classNamed(String name) {
    for (Class<?> primitive : PRIMITIVES) if (primitive.getName().equals(name)) return primitive;
    Class<?> found = members.find(name);
    if (found == null) throw new NoClassDefFoundError(name);
    return found;
  }

  private static Object number(Number number, String kind) {
    switch (kind) {
      case "Double": return number.doubleValue();
      case "Float": return number.floatValue();
      case "Long": return number.longValue();
      case "Integer": return (int) within(number, Integer.MIN_VALUE, Integer.MAX_VALUE);
      case "Short": return (short) within(number, Short.MIN_VALUE, Short.MAX_VALUE);
      case "Byte": return (byte) within(number, Byte.MIN_VALUE, Byte.MAX_VALUE);
      case "Character": return (char) within(number, 0, Character.MAX_VALUE);
      default: throw new IllegalArgumentException("an array of primitives needs a parameter of its own type");
    }
  }

  private static long within(Number number, long least, long most) {
    long value = number.longValue();
    if (value < least || value > most) throw new IllegalArgumentException(value + " is outside " + least + " to " + most);
    return value;
  }

  private static long whole(Args parts, int at) {
    return ((Number) parts.get(at)).longValue();
  }

  private static List<Object> parts(Object... parts) {
    return Arrays.asList(parts);
  }
}
