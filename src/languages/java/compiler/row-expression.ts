/** A Java expression over the fields of a row. */
import { DataError, KettleError, UnsupportedError } from '../../../core/errors';
import type { Run } from '../../../core/run/run';
import type { Layout, Row, Value, ValueType } from '../../../core/values';
import { classNamed, classOf, findType, isOuterType, type JavaClass } from '../classes';
import { type Call, enterCode } from '../effects';
import { fieldToTyped, fromObject, VALUE_CLASSES } from '../library/row-values';
import { asException, BOXES } from '../objects';
import { constructorCalls, reachableCalls } from '../reach';
import { anonymousClass } from './classes';
import { convert } from './conversions';
import { expression } from './expressions';
import { importedStatics } from './members';
import { Scope, Unit } from './scope';
import { CompileError, parseJava, type Syntax } from './syntax';

export interface RowExpression {
  readonly evaluate: (row: Row) => Value;
  /** It may run on any thread. */
  readonly isPure: boolean;
}

const NAMING = /^(Identifier|FieldAccess|(Scoped)?TypeName)$/;

function parse(text: string, label: string): { node: Syntax; scope: Scope } {
  const program = parseJava(text, label, 'Object $ = (', ');');
  const unit = new Unit(anonymousClass);
  unit.addImports(program);
  const statements = program.parts.filter(
    ({ kind }) => kind !== 'ImportDeclaration' && kind !== ';',
  );
  const node =
    statements.length === 1
      ? statements[0].find('VariableDeclarator')?.find('ParenthesizedExpression')
      : undefined;
  return {
    node: node ?? program.fail('this is not one expression'),
    scope: new Scope(unit, { returns: 'void', mayWait: false, temporaries: [] }),
  };
}

/**
 * Refuses the Java that we lack, in the parts that can be compiled without knowing the fields.
 * Mistakes are left to the first row.
 */
export function validateExpression(text: string, label: string): void {
  const attempt = (work: () => unknown): void => {
    try {
      work();
    } catch (error) {
      if (!(error instanceof CompileError)) {
        throw error;
      }
    }
  };
  attempt(() => {
    const { node, scope } = parse(text, label);
    scope.unit.knowsAllNames = false;
    const parts = node
      .walk()
      .filter(({ kind }) =>
        /(Expression|Invocation|MethodReference|FieldAccess|ClassLiteral)$/.test(kind),
      );
    for (const part of parts) {
      scope.unit.missing.past(() => attempt(() => expression(part, scope)));
    }
    scope.unit.missing.refuseAny();
  });
}

/** What it may call. The fields are not known yet, so methods are told by their names. */
export function callsOfExpression(text: string): Call[] {
  try {
    const { node, scope } = parse(text, '');
    const parts = node.walk();
    const classOfName = ({ text }: Syntax): JavaClass[] => {
      const found = findType(scope.findType(text.replace(/\s/g, '')) ?? '');
      return found ? [found] : [];
    };
    const named = parts.filter(({ kind }) => NAMING.test(kind)).flatMap(classOfName);
    const mentions = parts
      .filter(({ kind }) => kind === 'MethodInvocation')
      .map((call) => ({ name: call.find('MethodName')?.text, subject: call.subject }));
    const imported = mentions
      .flatMap(({ name }) => importedStatics(scope, name ?? ''))
      .filter((type) => !isOuterType(type))
      .map(classNamed);
    const created = parts
      .filter(({ kind }) => kind === 'ObjectCreationExpression')
      .flatMap((creation) =>
        creation.parts
          .flatMap(classOfName)
          .flatMap((made) => constructorCalls(made, creation.find('ArgumentList')?.parts.length)),
      );
    // A name that is none of our classes may be one in the JVM, which the unit then notes.
    const { unit } = scope;
    const names = parts
      .filter(({ kind }) => NAMING.test(kind))
      .filter((part) => classOfName(part).length === 0);
    for (const { kind, text } of names) {
      unit.knowsAllNames = kind.endsWith('TypeName');
      unit.findJvmOwner(text.replace(/\s/g, ''));
    }
    return [...unit.calls, ...created, ...reachableCalls([...named, ...imported], mentions)];
  } catch (error) {
    if (error instanceof CompileError) {
      return [];
    }
    throw error;
  }
}

/**
 * As in Kettle, the result must have just the class of `type`, except that an int serves as an
 * Integer.
 */
export function compileExpression(
  text: string,
  label: string,
  layout: Layout,
  type: ValueType,
  run: Run,
): RowExpression {
  const { node, scope } = parse(text, label);
  const { unit, frame } = scope;
  const mentioned = new Set(
    node.walk().flatMap((part) => (part.kind === 'Identifier' ? [part.text] : [])),
  );
  const bindings = layout.names.flatMap((name, index) => {
    if (!mentioned.has(name)) {
      return [];
    }
    const field = layout.at(index);
    const isBare = !/^(Date|Timestamp|Binary)$/.test(field.type);
    const value = `($row[${index}] ?? null)`;
    const object = isBare
      ? value
      : `${unit.constant(fieldToTyped)}(${value}, ${unit.constant(field)})`;
    return `let ${scope.declare(name, VALUE_CLASSES[field.type])} = ${object};`;
  });
  const code = expression(node, scope);
  const wanted = VALUE_CLASSES[type];
  const fits = (name: string): boolean =>
    name === wanted || (name === 'Integer' && type === 'Integer');
  const isDirect = fits(BOXES[code.type] ?? code.type) && !/^(Date|Timestamp|Binary)$/.test(type);
  const result = isDirect ? code.js : convert(code, 'Object', node);
  const compute = unit.link<(row: Row) => unknown>(
    `var $at, $statics = [], $initialize = () => {}, $turn = () => {};
    return ($row) => {
      var ${['$', ...frame.temporaries].join(', ')};
      ${bindings.join(' ')}
      return ${result};
    };`,
  );
  const check = (object: unknown): Value => {
    if (
      object === null ||
      (object instanceof Int8Array
        ? type === 'Binary'
        : classOf(object).ancestors.some(({ name }) => fits(name)))
    ) {
      return fromObject(object, { name: label, type });
    }
    const given = classOf(object).fullName;
    throw new KettleError(
      `it gives a ${given}, but must give a ${wanted}; cast it, or change the type`,
    );
  };
  const evaluate = (row: Row): Value => {
    try {
      if (!unit.isPure) {
        enterCode(run);
      }
      return isDirect ? (compute(row) as Value) : check(compute(row));
    } catch (error) {
      if (error instanceof UnsupportedError) {
        throw error;
      }
      throw new DataError(
        `${label}: ${(error instanceof KettleError ? error : asException(error)).message}`,
        {
          cause: error,
        },
      );
    }
  };
  return { evaluate, isPure: unit.isPure };
}
