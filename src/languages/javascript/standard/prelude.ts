/**
 * Small changes to methods that scripts call for each row. They are compiled within each realm,
 * where V8 can inline them. `host` has the rare cases.
 */
export const PRELUDE = `(function (host, define) {
  'use strict';
  var Pattern = RegExp;
  var String = ''.constructor;
  var { indexOf, match, replace, search, slice, split, substr } = String.prototype;
  var sliceArray = Array.prototype.slice;
  var { toFixed, toString } = Number.prototype;
  var round = Math.round;
  var readInteger = parseInt;
  var LONG = 2 ** 63;

  // To Rhino, an end that is given as undefined is 0.
  function withEnd(method) {
    return function (from, end) {
      return method.call(this, from, end === undefined && arguments.length > 1 ? 0 : end);
    };
  }
  function withPattern(method) {
    return function (pattern, flags) {
      if (!(pattern instanceof Pattern)) {
        pattern = host.pattern(arguments.length > 0 ? String(pattern) : '', flags);
      }
      return method.call(this, pattern);
    };
  }
  define(Array.prototype, { slice: withEnd(sliceArray) });
  define(String.prototype, {
    slice: withEnd(slice),
    substr: withEnd(substr),
    match: withPattern(match),
    search: withPattern(search),
    indexOf: function (part, from) {
      return part === '' && from > String(this).length ? -1 : indexOf.call(this, part, from);
    },
    replace: function (pattern, by, flags) {
      var isPlain = flags === undefined || pattern instanceof Pattern;
      return replace.call(this, isPlain ? pattern : host.literal(String(pattern), flags), by);
    },
    split: function (separator, limit) {
      if (separator instanceof Pattern) {
        var parts = host.mendSplit(split.call(this, separator), String(this), separator);
        return limit === undefined ? parts : sliceArray.call(parts, 0, limit >>> 0);
      }
      return split.call(this, arguments.length > 0 ? String(separator) : undefined, limit);
    },
  });
  define(Number.prototype, {
    toFixed: function (digits) {
      return digits <= -1 ? host.toTens(+this, -digits | 0) : toFixed.call(this, digits);
    },
    toLocaleString: function (radix) {
      return toString.call(this, radix);
    },
  });
  define(Math, {
    // It goes through a Java long.
    round: function (given) {
      var x = round(given);
      return (x > LONG || x < -LONG) && x - x === 0 ? (x > 0 ? LONG : -LONG) : x;
    },
  });
  parseInt = function (text, radix) {
    if (radix | 0 || typeof text === 'number' || !host.isOctal(String(text))) {
      return readInteger(text, radix);
    }
    return host.readOctal(String(text));
  };
})`;
