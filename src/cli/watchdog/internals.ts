/** What a worker thread cannot do through Node's stable interface. */
import os from 'node:os';
import type { WASI } from 'node:wasi';

interface SignalHandle {
  onsignal: () => void;
  start(signal: number): number;
}

declare const WebAssembly: { readonly Memory: new (size: { initial: number }) => object };

/** libuv tells every thread that asks, although `process.on` works on the main one only. */
export function onSignal(name: NodeJS.Signals, listener: () => void): void {
  const { binding } = process as unknown as {
    binding(name: string): { Signal: new () => SignalHandle };
  };
  const handle = new (binding('signal_wrap').Signal)();
  handle.onsignal = listener;
  handle.start(os.constants.signals[name]);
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
