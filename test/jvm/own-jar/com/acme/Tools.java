package com.acme;

import java.math.BigDecimal;
import java.util.*;

/** What a user's own jar might have. */
public class Tools {
  public static final int LIMIT = 7;
  public static String mode = "plain";
  public int count;
  private String label = "none";
  private List<String> names = new ArrayList<>();
  private int[] numbers = {1, 2, 3};
  private byte[] ballast;
  private static int[] kept;

  public enum Colour { RED, GREEN }

  public static class Refused extends java.io.IOException {
    public Refused(String message) { super(message); }
    public int getCode() { return 42; }
  }

  public Tools() {}
  public Tools(String label) { this.label = label; }

  public static String kind(int value) { return "int"; }
  public static String kind(long value) { return "long"; }
  public static String kind(double value) { return "double"; }
  public static String kind(String value) { return "String"; }
  public static String kind(Date value) { return "Date"; }
  public static String kind(Object value) { return "Object"; }
  public static String join(String between, String... parts) { return String.join(between, parts); }
  public static Object same(Object value) { return value; }
  public static String show(Object value) { return value.getClass().getName() + " " + value; }
  public static long next(long value) { return value + 1; }
  public static Long boxed(Long value) { return value; }
  public static BigDecimal half(BigDecimal value) { return value.divide(new BigDecimal(2)); }
  public static void postpone(Date date) { date.setTime(date.getTime() + 1000); }
  public static void fill(byte[] bytes) { Arrays.fill(bytes, (byte) -2); }
  public static void collect(Map<String, Object> into) { into.put("b", 2); }
  public static void run(Runnable task) { task.run(); }
  public static void fail(String message) throws Refused { throw new Refused(message); }
  public static void shout(int lines) { while (lines-- > 0) System.out.println("a line from the jar"); }
  public static void hang() throws Exception { System.out.println("hanging"); Thread.sleep(600_000); }
  public static void quit() { System.exit(3); }
  public static String swap(String name) { return System.setProperty(name, "from the jar"); }
  public static Tools weighing(int bytes) { Tools made = new Tools(); made.ballast = new byte[bytes]; return made; }

  public static void keep(int[] numbers) { kept = numbers; }
  public int keptFirst() { return kept[0]++; }

  public String getLabel() { return label; }
  public void setLabel(String label) { this.label = label; }
  public List<String> getNames() { return names; }
  public void setNames(List<String> names) { this.names = names; }
  public int[] getNumbers() { return numbers; }
  public Tools add(String name) { names.add(name); return this; }
  @Override public String toString() { return label + names + Arrays.toString(numbers) + count; }
}
