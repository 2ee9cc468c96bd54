/** What a worker thread cannot do through Node's stable interface. */
import type { WASI } from 'node:wasi';
import { requirePackage } from '../../core/require-package';

interface SignalInternals {
  startListeningIfSignal(name: NodeJS.Signals): void;
}

declare const WebAssembly: { readonly Memory: new (size: { initial: number }) => object };

/**
 * libuv tells every thread that asks, but Node asks only for the main one. The thread must have
 * been started with --expose-internals.
 */
export function onSignal(name: NodeJS.Signals, listener: () => void): void {
  process.on(name, listener);
  try {
    requirePackage<SignalInternals>('internal/process/signal').startListeningIfSignal(name);
  } catch {
    // On a Node without it, the deadline holds, and signals are heard when the main thread is free.
  }
}

/** `process.exit` would end this thread alone. WASI's exit is that of the C library. */
export async function exitProcess(code: number): Promise<void> {
  try {
    const wasi: WASI = new (await import('node:wasi')).WASI({
      version: 'preview1',
      returnOnExit: false,
    });
    wasi.initialize({ exports: { memory: new WebAssembly.Memory({ initial: 0 }) } });
    (wasi.wasiImport.proc_exit as (code: number) => void)(code);
  } finally {
    process.kill(process.pid, 'SIGKILL');
  }
}
