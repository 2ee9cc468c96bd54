/** Gives the implementation of a Java member its parameter types, from its signature. */
import type { Decimal, Integer } from '../../core/values';

/** How the library holds each Java type. Its modules add their own classes. */
export interface JavaTypes {
  String: string;
  boolean: boolean;
  /** A UTF-16 code. */
  char: number;
  byte: number;
  short: number;
  int: number;
  long: Integer;
  float: number;
  double: number;
  Boolean: boolean;
  Character: number;
  Byte: number;
  Short: number;
  Integer: number;
  Long: Integer;
  Float: number;
  Double: number;
  BigDecimal: Decimal;
  'byte[]': Int8Array;
}

export type TypeOf<N> = N extends keyof JavaTypes
  ? JavaTypes[N]
  : N extends `${infer Element}[]` | `${infer Element}...`
    ? TypeOf<Element>[]
    : unknown;

type List<L> = L extends ''
  ? []
  : L extends `${infer First},${infer Rest}`
    ? [TypeOf<First>, ...List<Rest>]
    : [TypeOf<L>];

export type Parameters<S> = S extends `${string}(${infer L})` ? List<L> : never[];
