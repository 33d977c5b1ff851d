import { setFlagsFromString } from 'node:v8';

/** Sets V8's flags for a process that reconciles. Call it before the work starts. */
export function tuneForReconciling(): void {
  // A run is over in seconds, and with V8's own budget for inlining a fifth of that goes on compiling.
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=200');
  // A bucket's objects may outlive one minor collection, which V8 would take as a sign that all their kind live long.
  setFlagsFromString('--no-allocation-site-pretenuring');
}

/**
 * For a process that passes files or chunks through buffers. V8 counts those against its small heap, and would otherwise
 * collect all of that heap for every few megabytes.
 */
export function tuneForBuffers(): void {
  setFlagsFromString('--heap-growing-percent=200');
}
