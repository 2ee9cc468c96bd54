package com.acme;

import java.util.*;

/** Keeps arrays and dates where no call shows them: in a static, and in an object within another. */
public class Store {
  private static final List<Object> SHARED = new ArrayList<>();
  public final List<Object> kept = new ArrayList<>();
  private Store inner;

  public Store inner() { return inner == null ? inner = new Store() : inner; }
  public void keep(Object value) { kept.add(value); }
  public long sumWithin() { return sum(inner.kept); }
  public void raiseWithin() { raise(inner.kept); }

  public static void clear() { SHARED.clear(); }
  public static void share(Object value) { SHARED.add(value); }
  public static void shareInts(int[] value) { SHARED.add(value); }
  public static void shareGrid(int[][] value) { SHARED.add(value); }
  public static void shareTexts(String[] value) { SHARED.add(value); }
  public static byte[] lend() { byte[] made = {1}; SHARED.add(made); return made; }
  public static Object shared(int at) { return SHARED.get(at); }
  public static String show() { return Arrays.deepToString(SHARED.toArray()); }
  public static long sum() { return sum(SHARED); }
  public static void raise() { raise(SHARED); }
  public static boolean holds(Date date, List<?> list) { return list.get(0) == date; }

  private static long sum(List<?> values) {
    long sum = 0;
    for (Object value : values) {
      if (value instanceof Date) sum += ((Date) value).getTime();
      else if (value instanceof byte[]) sum += ((byte[]) value)[0];
      else sum += ((int[]) value)[0];
    }
    return sum;
  }

  private static void raise(List<?> values) {
    for (Object value : values) {
      if (value instanceof Date) ((Date) value).setTime(((Date) value).getTime() + 1);
      else if (value instanceof byte[]) ((byte[]) value)[0]++;
      else if (value instanceof int[]) for (int at = 0; at < ((int[]) value).length; at++) ((int[]) value)[at]++;
      else if (value instanceof String[]) ((String[]) value)[0] += "+";
      else if (value instanceof Object[]) raise(Arrays.asList((Object[]) value));
    }
  }
}
