/** Looks a service up by name, among the object's own functions only. */
export function dispatch(services: object, name: string, args: unknown[]): unknown {
  const service: unknown = Object.hasOwn(services, name) && Reflect.get(services, name);
  if (typeof service !== "function") throw new Error(`${name} is not available here`);
  return service(...args);
}
