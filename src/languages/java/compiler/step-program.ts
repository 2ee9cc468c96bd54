/** Compiles the classes of a Java step, and drives them. */
import { KettleError, messageOf, StartupError } from '../../../core/errors';
import { loopGuard, mayBlock } from '../../../core/run/busy';
import { pause } from '../../../core/run/pause';
import type { Run } from '../../../core/run/run';
import type { Layout, Row } from '../../../core/values';
import { type Call, enterCode } from '../effects';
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

/** The classes as Java would load them, with their static fields. */
interface Linked {
  /** Runs the static initializers that are left. */
  initialize(): void;
  /** Creates the instance, and calls `init` and then `processRow` until that gives false. */
  run(copy: Copy): Waiting<void>;
  dispose(copy: Copy): Waiting<void>;
  /** Makes the classes work for that copy, until `leave`. */
  enter(copy: Copy): void;
  leave(copy: Copy): void;
}

/** What each copy of the step has for itself. */
interface Copy {
  readonly base: TransformClass;
  readonly turn: () => void;
  /** Its place in the code. */
  at: number;
  /** The instance of the user's class. */
  main?: unknown;
}

export interface StepProgram {
  readonly calls: readonly Call[];
  /** Its copies share static fields that may change. */
  readonly sharesState: boolean;
  /** None of the user's code runs before this does. */
  run(base: TransformClass): AsyncGenerator<Row[] | Layout>;
}

/**
 * By the outermost run and the source. Kettle keeps a class for as long as its process lasts, so
 * static fields are shared by all copies and by later runs of the step.
 */
const loaded = new WeakMap<Run, Map<string, Linked>>();

function loadedClasses(run: Run): Map<string, Linked> {
  if (run.parent) {
    return loadedClasses(run.parent);
  }
  const classes = loaded.get(run) ?? new Map<string, Linked>();
  loaded.set(run, classes);
  return classes;
}

async function* drive(
  resume: (given?: unknown) => ReturnType<Waiting<void>['next']>,
  base: TransformClass,
): AsyncGenerator<Row[] | Layout> {
  let announced = !base.wiring.shapesRows;
  for (let turn = resume(); ;) {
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
    turn = resume(
      await (typeof turn.value === 'number' ? pause(turn.value, base.step.signal) : turn.value()),
    );
  }
}

function refuseStart(): never {
  throw new StartupError('its init method has given false');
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
  unit.missing.refuseAny();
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
    return `(${method.waits ? 'yield* ' : ''}${method.call('$own.main', ['$base', '$base'])})`;
  };
  const code = `var $at = 0, $copy, $turn, $statics = [];
    function $initialize() { while ($statics.length > 0) $statics.shift()(); }
    ${classes}
    return {
      initialize: $initialize,
      *run($own) {
        const $base = $own.base;
        $own.main = $new${main.id}();
        if (!${call('init')}) $refuse();
        while (${call('processRow')}) $turn();
      },
      *dispose($own) {
        const $base = $own.base;
        if ($own.main) ${call('dispose')};
      },
      enter($own) { $copy = $own.base; $turn = $own.turn; $at = $own.at; },
      leave($own) { $own.at = $at; $copy = $turn = undefined; },
    };`;
  return {
    calls: unit.calls,
    sharesState: unit.sharesState,
    async *run(base) {
      const { step } = base;
      const known = loadedClasses(step.run);
      const key = JSON.stringify(sources);
      const linked = known.get(key) ?? unit.link<Linked>(code, { $refuse: refuseStart });
      mayBlock(true);
      const copy: Copy = { base, turn: loopGuard(step.run), at: 0 };
      const within = <T>(work: () => T): T => {
        enterCode(step.run);
        linked.enter(copy);
        try {
          return work();
        } finally {
          linked.leave(copy);
        }
      };
      step.onClose(() => within(() => [...linked.dispose(copy)]));
      try {
        within(() => linked.initialize());
        known.set(key, linked);
        const work = linked.run(copy);
        yield* drive((given) => within(() => work.next(given)), base);
      } catch (error) {
        const reason = messageOf(error instanceof KettleError ? error : asException(error));
        const place = unit.places[copy.at];
        throw new KettleError(place ? `${place}: ${reason}` : reason, { reason, cause: error });
      }
    },
  };
}
