interface Waiter<Item, Result> {
  item: Item;
  resolve: (result: Result) => void;
  reject: (error: unknown) => void;
}

const LARGEST_BATCH = 500;

/**
 * Serves concurrent calls with one run. A call never joins a run that has begun,
 * so its answer is always read after the call was made.
 */
export function batched<Item, Result>(
  run: (items: Item[]) => Promise<(item: Item) => Result>,
  concurrency: number,
): (item: Item) => Promise<Result> {
  const waiting: Waiter<Item, Result>[] = [];
  let running = 0;

  async function drain(): Promise<void> {
    while (waiting.length > 0) {
      const batch = waiting.splice(0, LARGEST_BATCH);
      try {
        const resultFor = await run(batch.map(({ item }) => item));
        for (const { item, resolve } of batch) resolve(resultFor(item));
      } catch (error) {
        for (const { reject } of batch) reject(error);
      }
    }
    running -= 1;
  }

  return (item) =>
    new Promise((resolve, reject) => {
      if (waiting.push({ item, resolve, reject }) > 1 || running >= concurrency) return;
      running += 1;
      setImmediate(() => void drain());
    });
}
