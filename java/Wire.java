import java.io.DataInputStream;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.sql.Timestamp;
import java.util.Arrays;
import java.util.Date;
import java.util.List;

/** The other half of src/jvm/wire.ts, which describes the format. */
final class Wire {
  private static final int MARK = 0xff50414e;

  static final class Message {
    int channel;
    Args body;
  }

  private byte[] bytes = new byte[256];
  private int at;

  static Message readMessage(DataInputStream in) throws IOException {
    if (in.readInt() != MARK) throw new IllegalStateException("the input is no message");
    Message message = new Message();
    message.channel = in.readInt();
    Wire wire = new Wire();
    in.readFully(wire.bytes = new byte[in.readInt()]);
    message.body = (Args) wire.read();
    return message;
  }

  static byte[] frame(int channel, Object body) {
    Wire wire = new Wire();
    wire.at = 12;
    wire.write(body);
    int end = wire.at;
    wire.at = 0;
    wire.put(MARK, 4).put(channel, 4).put(end - 12, 4);
    return Arrays.copyOf(wire.bytes, end);
  }

  private long take(int size) {
    long bits = 0;
    for (int end = at + size; at < end; at++) bits = bits << 8 | bytes[at] & 0xff;
    return bits;
  }

  private Object read() {
    byte tag = bytes[at++];
    if (tag == '0') return null;
    if (tag == 'Y' || tag == 'N') return tag == 'Y';
    if (tag == 'D') return Double.longBitsToDouble(take(8));
    if (tag == 'I') return take(8);
    if (tag == 'T') {
      Timestamp time = new Timestamp((long) Double.longBitsToDouble(take(8)));
      time.setNanos(time.getNanos() + (int) take(4));
      return time;
    }
    int size = (int) take(4);
    if (tag == 'L') {
      Args list = new Args();
      while (list.size() < size) list.add(read());
      return list;
    }
    at += size;
    return tag == 'B' ? Arrays.copyOfRange(bytes, at - size, at) : new String(bytes, at - size, size, StandardCharsets.UTF_8);
  }

  private void reserve(int size) {
    if (at + size > bytes.length) bytes = Arrays.copyOf(bytes, Math.max(at + size, 2 * bytes.length));
  }

  private Wire put(long bits, int size) {
    reserve(size);
    for (int shift = 8 * size - 8; shift >= 0; shift -= 8) bytes[at++] = (byte) (bits >> shift);
    return this;
  }

  private void put(char tag, byte[] content) {
    put(tag, 1).put(content.length, 4).reserve(content.length);
    System.arraycopy(content, 0, bytes, at, content.length);
    at += content.length;
  }

  private void write(Object value) {
    if (value == null) put('0', 1);
    else if (value instanceof String) put('S', ((String) value).getBytes(StandardCharsets.UTF_8));
    else if (value instanceof BigDecimal) write(((BigDecimal) value).toPlainString());
    else if (value instanceof Long && Math.abs(((Long) value).doubleValue()) >= 0x1p53) put('I', 1).put((Long) value, 8);
    else if (value instanceof Number) put('D', 1).put(Double.doubleToLongBits(((Number) value).doubleValue()), 8);
    else if (value instanceof Boolean) put((Boolean) value ? 'Y' : 'N', 1);
    else if (value instanceof byte[]) put('B', (byte[]) value);
    else if (value instanceof Date) {
      int extraNanos = value instanceof Timestamp ? ((Timestamp) value).getNanos() % 1_000_000 : 0;
      put('T', 1).put(Double.doubleToLongBits(((Date) value).getTime()), 8).put(extraNanos, 4);
    } else {
      List<?> list = (List<?>) value;
      put('L', 1).put(list.size(), 4);
      for (Object item : list) write(item);
    }
  }
}
