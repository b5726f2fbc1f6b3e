// Frees shuffles, cached blocks and blobs once nothing in the driver refers to them.
//
// An object in the driver holds a reference to a token here. When V8 collects the object, the token becomes garbage
// too. Neither heap need ever fill up by itself, so both are collected on a timer while leases are out.
import type { Resource } from "../protocol/services";

const SHORTEST_PAUSE = 1000;
/** Garbage collections may take at most this share of the time. */
const LARGEST_SHARE = 1 / 50;

export class Leases {
  readonly #registry: FinalizationRegistry<Resource>;
  readonly #collectDriver: () => Promise<void>;
  #outstanding = 0;
  #pause = SHORTEST_PAUSE;
  #isDue = false;

  constructor(release: (resource: Resource) => void, collectDriver: () => Promise<void>) {
    this.#collectDriver = collectDriver;
    this.#registry = new FinalizationRegistry((resource) => {
      this.#outstanding--;
      release(resource);
    });
  }

  grant(resource: Resource): object {
    const token = {};
    this.#registry.register(token, resource);
    this.#outstanding++;
    return token;
  }

  /** Call this when the driver has run, and so may have dropped something. */
  sweepSoon(): void {
    if (this.#outstanding === 0 || this.#isDue) return;
    this.#isDue = true;
    setTimeout(() => void this.#sweep(), this.#pause).unref();
  }

  async #sweep(): Promise<void> {
    const start = performance.now();
    await this.#collectDriver();
    this.#isDue = false;
    gc?.();
    this.#pause = Math.max(SHORTEST_PAUSE, Math.min((performance.now() - start) / LARGEST_SHARE, 30_000));
  }
}
