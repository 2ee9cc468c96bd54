/** Compiles the classes of a Java step, and drives them. */
import type { Step } from '../../../core/engine/step';
import { KettleError, messageOf, StartupError } from '../../../core/errors';
import { loopGuard } from '../../../core/run/busy';
import { pause } from '../../../core/run/pause';
import type { Layout, Row } from '../../../core/values';
import { asException } from '../objects';
import { DEFAULT_IMPORTS, type TransformClass, type Waiting, WAITING_METHODS } from '../step-class';
import { anonymousClass, ClassCompiler, waitingMethods } from './classes';
import { Scope, Unit } from './scope';
import { CompileError, parseJava } from './syntax';

export interface ClassSource {
  readonly name: string;
  readonly source: string;
  readonly isTransform: boolean;
}

interface Linked {
  /** Creates the instance, and calls `init` and then `processRow` until that gives false. */
  run(): Waiting<void>;
  dispose(): Waiting<void>;
  at(): number;
}

export interface StepProgram {
  /** Its code builds a layout of its own. */
  readonly shapesRows: boolean;
  /** None of the user's code runs before this does. */
  run(base: TransformClass): AsyncGenerator<Row[] | Layout>;
}

async function* drive(
  work: Waiting<void>,
  base: TransformClass,
  step: Step,
): AsyncGenerator<Row[] | Layout> {
  let announced = !base.shapesRows;
  for (let turn = work.next(); ;) {
    if (!announced && (base.sentMeta || turn.done)) {
      announced = true;
      yield (base.sentMeta ?? base.outputMeta).layout;
    }
    if (announced) {
      yield base.pending.splice(0);
    }
    if (turn.done) {
      return;
    }
    turn = work.next(
      await (typeof turn.value === 'number' ? pause(turn.value, step.signal) : turn.value()),
    );
  }
}

export function compileStep(sources: readonly ClassSource[]): StepProgram {
  const unit = new Unit(anonymousClass, DEFAULT_IMPORTS);
  const scope = new Scope(unit, { returns: 'void', mayWait: false, temporaries: [] });
  const trees = sources.map(({ name, source }) =>
    parseJava(source, `class ${name}`, 'class $ { ', '}'),
  );
  for (const tree of trees) {
    unit.addImports(tree);
  }
  unit.waiting = waitingMethods(trees, WAITING_METHODS);
  const compilers = sources.map(({ name, isTransform }, at) => {
    const [declaration, ...more] = trees[at].parts.filter(
      ({ kind }) => kind !== 'ImportDeclaration' && kind !== ';',
    );
    const body =
      (more.length === 0 && declaration.find('ClassBody')) ||
      trees[at].fail('a closing brace is too many');
    return new ClassCompiler(name, body, scope, {
      base: isTransform ? 'TransformClassBase' : undefined,
    });
  });
  for (const compiler of compilers) {
    compiler.declareMembers();
  }
  const classes = compilers.map((compiler) => compiler.compile()).join('\n');
  const main = compilers.findLast((_, at) => sources[at].isTransform)?.declared;
  if (!main?.methods.has('processRow')) {
    throw new CompileError('no transform class has the method processRow');
  }
  const call = (name: string): string => {
    const method = scope
      .methodsOf(main.type, name)
      .find(({ parameters }) => parameters.length === 2);
    if (!method) {
      throw new CompileError(`${name} must take a StepMetaInterface and a StepDataInterface`);
    }
    return `(${method.waits ? 'yield* ' : ''}${method.call('$main', ['$base', '$base'])})`;
  };
  const code = `var $at = 0, $main, $statics = [];
    function $initialize() { while ($statics.length > 0) $statics.shift()(); }
    ${classes}
    return {
      *run() {
        $initialize();
        $main = $new${main.id}();
        if (!${call('init')}) $refuse();
        while (${call('processRow')}) $turn();
      },
      *dispose() { if ($main) ${call('dispose')}; },
      at: () => $at,
    };`;
  return {
    shapesRows: trees.some((tree) =>
      tree
        .walk()
        .some(
          ({ kind, text }) =>
            kind === 'MethodName' && /^(addValueMeta|setConversionMask)$/.test(text),
        ),
    ),
    async *run(base) {
      const { step } = base;
      const $refuse = (): never => {
        throw new StartupError('its init method has given false');
      };
      const linked = unit.link<Linked>(code, { $base: base, $turn: loopGuard(step.run), $refuse });
      const explain = (error: unknown): KettleError =>
        new KettleError(
          [
            unit.places[linked.at()],
            messageOf(error instanceof KettleError ? error : asException(error)),
          ]
            .filter(Boolean)
            .join(': '),
          { cause: error },
        );
      step.onClose(() => [...linked.dispose()]);
      try {
        yield* drive(linked.run(), base, step);
      } catch (error) {
        throw explain(error);
      }
    },
  };
}
