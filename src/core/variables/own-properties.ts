/** A run of the library stands for one JVM: what it sets in that scope ends with it. */
import { AsyncLocalStorage } from 'node:async_hooks';
import { Properties, systemProperties } from './system-properties';

const storage = new AsyncLocalStorage<Properties>();
let underWay = 0;

/** The work sees, and changes, a copy of the system properties. */
export async function withOwnProperties<T>(work: () => Promise<T>): Promise<T> {
  const own = new Properties();
  for (const [name, value] of systemProperties) {
    own.set(name, value);
  }
  systemProperties.findOwn = () => storage.getStore();
  underWay++;
  try {
    return await storage.run(own, work);
  } finally {
    // While it is on, it slows down every promise of the program.
    if (--underWay === 0) {
      storage.disable();
    }
  }
}
