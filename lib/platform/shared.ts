/** One value per process. The server, the middleware and the routes are separate bundles that share `globalThis`. */
export function shared<Value>(name: string, create: () => Value): Value {
  const store = globalThis as Record<symbol, Value | undefined>;
  return (store[Symbol.for(`gatehouse.${name}`)] ??= create());
}
