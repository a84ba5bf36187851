// snarkjs leaves files open when it verifies, and whenever it fails. Node warns as it collects each one, and
// says that it will come to throw. snarkjs takes no open file, so its calls to `open` are watched instead.
import { AsyncLocalStorage } from "node:async_hooks";
import fs from "node:fs/promises";

/** Closes the files that `work` opened, and no others. Calls must not overlap. */
export async function closingLeakedFiles<Result>(work: () => Promise<Result>): Promise<Result> {
  const scope = new AsyncLocalStorage<fs.FileHandle[]>();
  const handles: fs.FileHandle[] = [];
  const { open } = fs;
  fs.open = async (...args) => {
    const handle = await open(...args);
    scope.getStore()?.push(handle);
    return handle;
  };
  try {
    return await scope.run(handles, work);
  } finally {
    fs.open = open;
    scope.disable();
    await Promise.allSettled(handles.map((handle) => handle.close()));
  }
}
