// What the compiler's closure transform records about each function, and the hooks through which it does so.
// `shell/compile/closures.ts` writes the calls.
import { CALLBACK_TAKERS } from "../../protocol/callbacks";
import { side } from "../platform/bridge";
import { CannotTravel } from "./cannot-travel";
import { kernel, RECIPE } from "./kernels";

export type AnyFunction = (...args: never[]) => unknown;

/** A getter for each free variable, and a setter for each that the function assigns. */
export interface Scope extends Record<string, unknown> {
  /** Variables needed to define a class at all: those in its computed keys. */
  "#eager"?: string[];
  /** Variables whose objects the function changes in place. */
  "#changes"?: string[];
  /** Variables of which the function only reads fields. */
  "#onlyRead"?: string[];
  /** For a function that has travelled: whether it, or another, assigns any of its variables. */
  "#varies"?: boolean;
}

export interface Mark {
  /** Where the function's text begins, for stack traces. */
  site: string;
  scope: () => Scope;
}

type Slot = "value" | "get" | "set";

/** Returning an object from a constructor lets a subclass put private fields on it: far cheaper than a WeakMap. */
class Stamp {
  constructor(target: object) {
    return target;
  }
}

class FunctionStamp extends Stamp {
  readonly #site: string;
  readonly #scope: () => Scope;

  constructor(target: object, site: string, scope: () => Scope) {
    super(target);
    this.#site = site;
    this.#scope = scope;
  }

  static markOf(target: object): Mark | undefined {
    return #site in target ? { site: target.#site, scope: target.#scope } : undefined;
  }
}

/** Looking for a stamp that is not there is slow, and most tasks never make one. */
let isAnyLiteralStamped = false;

class LiteralStamp extends Stamp {
  readonly #hasMethods = true;

  static hasMethods(target: object): boolean {
    return isAnyLiteralStamped && #hasMethods in target && target.#hasMethods;
  }
}

export const { markOf } = FunctionStamp;

/** Whether an object was written with methods or accessors, which a plain copy of its values would lose. */
export const { hasMethods } = LiteralStamp;

export function markHasMethods(target: object): void {
  if (!hasMethods(target)) new LiteralStamp(target);
  isAnyLiteralStamped = true;
}

/** Functions written as `name() {}` in an object, whose text is not an expression by itself, with that object. */
export const literalMethods = new WeakMap<object, object>();
/** A class's methods and accessors as it was defined, and the way back from each. */
export const membersOfClass = new WeakMap<object, AnyFunction[]>();
export const classOfMember = new WeakMap<object, AnyFunction>();
/** The properties of a class, and of its prototype, as its text makes them. */
export const definedProperties = new WeakMap<object, PropertyDescriptorMap>();
export const bindings = new WeakMap<object, [target: AnyFunction, self: unknown, ...args: unknown[]]>();

export const functionText = (target: AnyFunction): string => Function.prototype.toString.call(target);

/** Whether the user's code has a method with a name such as `map`, which may keep the function that it is given. */
let callbacksMayBeKept = false;

export function noteMethodName(name: unknown): void {
  callbacksMayBeKept ||= CALLBACK_TAKERS.has(name);
}

/** The method with a computed key whose text has the comment. */
function methodWith(comment: string, target: object, slot: Slot): unknown {
  return Reflect.ownKeys(target)
    .map((key): unknown => Reflect.getOwnPropertyDescriptor(target, key)?.[slot])
    .find((method) => typeof method === "function" && functionText(method as AnyFunction).includes(comment));
}

function closure<F extends AnyFunction>(target: F, site: string, scope: () => Scope): F {
  new FunctionStamp(target, site, scope);
  return target;
}

/** Keeps an object that only poses as a plain one from being copied as one. */
function standIn<T extends object>(target: T): T {
  markHasMethods(target);
  return target;
}

const makeProxy = kernel("proxy", (target: object, handler: ProxyHandler<object>): object =>
  standIn(new Proxy(target, handler)),
);

/** A proxy shows nothing of its target and its traps, so its constructor has to take note. */
export const RecordingProxy = new Proxy(Proxy, { construct: (_, [target, handler]) => makeProxy(target, handler) });

export const hooks = {
  closure,

  /** A function given straight to a method such as `map`. If in a task that can only be an array's, it stays put. */
  callback<F extends AnyFunction>(target: F, site: string, scope: () => Scope): F {
    return side === "driver" || callbacksMayBeKept ? closure(target, site, scope) : target;
  },

  /** A class calls this before its static parts run, and so before a decorator can replace a member. */
  members(target: AnyFunction): void {
    const members = [target, target.prototype as object]
      .flatMap((holder) => Reflect.ownKeys(holder).map((key) => Reflect.getOwnPropertyDescriptor(holder, key)))
      .flatMap((property) => [property?.value, property?.get, property?.set])
      .filter((member): member is AnyFunction => typeof member === "function" && member !== target);
    membersOfClass.set(target, members);
    for (const member of members) {
      classOfMember.set(member, target);
      noteMethodName(member.name);
    }
    for (const holder of [target, target.prototype as object]) {
      definedProperties.set(holder, Object.getOwnPropertyDescriptors(holder));
    }
  },

  /** What stands for `super` in an arrow that travels without its class. */
  inherited: kernel("inherited", (home: object, self: unknown): object =>
    standIn(
      new Proxy(Object.create(null) as object, {
        get(_, key) {
          const member: unknown = Reflect.get(Object.getPrototypeOf(home) as object, key, self);
          return typeof member === "function" ? member.bind(self) : member;
        },
      }),
    ),
  ),

  /** The same in a method of an object literal, where nothing names the object. */
  superOfLiteral: standIn({
    [RECIPE](): never {
      throw new CannotTravel("the super of an object literal", "Put what the arrow needs of it in a variable first");
    },
  }),

  methods<O extends object>(
    target: O,
    ...methods: [PropertyKey | { comment: string }, Slot, string, () => Scope][]
  ): O {
    for (const [key, slot, site, scope] of methods) {
      const method: unknown =
        typeof key === "object"
          ? methodWith(key.comment, target, slot)
          : Reflect.getOwnPropertyDescriptor(target, key)?.[slot];
      if (typeof method !== "function" || markOf(method)) continue; // a later property replaced it
      literalMethods.set(closure(method as AnyFunction, site, scope), target);
      noteMethodName(key);
    }
    markHasMethods(target);
    return target;
  },

  /** Gives the functions from these sites the names that their computed keys would have given them unmarked. */
  nameByKeys<O extends object>(target: O, sites: string[]): O {
    for (const key of Reflect.ownKeys(target)) {
      const value: unknown = Reflect.getOwnPropertyDescriptor(target, key)?.value;
      if (typeof value !== "function" || value.name !== "" || !sites.includes(markOf(value)?.site ?? "")) continue;
      Object.defineProperty(value, "name", { value: typeof key === "symbol" ? `[${key.description}]` : key });
    }
    return target;
  },

  /** Set while a class that has travelled is defined: it extends this parent and skips its static initialisers. */
  rebuilding: undefined as { parent: unknown } | undefined,
};

/** A bound function shows nothing of its target, so `bind` has to take note. */
export function recordBindings(): void {
  const original = Function.prototype.bind;
  Function.prototype.bind = function bind(this: AnyFunction, self: unknown, ...args: unknown[]): unknown {
    const bound = Reflect.apply(original, this, [self, ...args]) as object;
    bindings.set(bound, [this, self, ...args]);
    return bound;
  };
}
