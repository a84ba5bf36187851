// Z3, which is an optional peer. It runs on a thread of its own.

import { setTimeout } from "node:timers/promises";
import type { Z3_lbool } from "z3-solver";
import { LemmaError, messageOf, quote } from "../../../support/errors";

const [UNSAT, SAT] = [-1, 1] as Z3_lbool[];

export interface Query {
  readonly text: string;
  /** The integers whose values are wanted. */
  readonly names: readonly string[];
  /** In Z3's own units, which do not depend on the machine or its load. */
  readonly effort: number;
  /** As of `Date.now`. */
  readonly deadline: number;
}

export interface Z3 {
  /** One at a time. */
  ask(query: Query): Promise<bigint[] | "none" | "unknown">;
  /** Ends its threads, which would keep the process alive. */
  close(): void;
}

/** Emscripten's, which the package gives no type. */
interface Threads {
  readonly runningWorkers: readonly unknown[];
  terminateAllThreads(): void;
}

export async function startZ3(): Promise<Z3> {
  const { init } = await import("z3-solver").catch((cause: unknown) => {
    const [reason] = messageOf(cause).split("\n");
    const problem = reason.includes("'z3-solver'") ? "is not installed" : `fails to load: ${quote(reason)}`;
    throw new LemmaError(
      `Checking annotations takes z3-solver, which ${problem}.`,
      "Install it with: npm install --save-dev z3-solver@5",
      { cause },
    );
  });
  const loaded = await init();
  const { Z3 } = loaded;
  const { PThread: threads } = loaded.em as { PThread: Threads };
  return {
    close: () => threads.terminateAllThreads(),
    async ask({ text, names, effort, deadline }) {
      // In a context of its own, an answer does not depend on the queries before it.
      const config = Z3.mk_config();
      const context = Z3.mk_context(config);
      Z3.del_config(config);
      // An interrupt that comes before the thread has started is lost, so it is repeated.
      const timer = setInterval(() => Date.now() >= deadline && Z3.interrupt(context), 100);
      try {
        const solver = Z3.mk_simple_solver(context);
        Z3.solver_inc_ref(context, solver);
        const params = Z3.mk_params(context);
        Z3.params_inc_ref(context, params);
        Z3.params_set_uint(context, params, Z3.mk_string_symbol(context, "rlimit"), effort);
        Z3.solver_set_params(context, solver, params);
        Z3.params_dec_ref(context, params);
        try {
          Z3.solver_from_string(context, solver, text);
          const error = Z3.get_error_code(context);
          if (error) throw new Error(`Z3 refuses a query: ${Z3.get_error_msg(context, error)}`);
          const answer = await Z3.solver_check(context, solver);
          // The answer comes just before its thread ends. Closed in between, Z3 leaves a timer of ten minutes running.
          while (threads.runningWorkers.length > 0) await setTimeout(1);
          if (answer !== SAT) return answer === UNSAT ? "none" : "unknown";
          const model = Z3.solver_get_model(context, solver);
          Z3.model_inc_ref(context, model);
          const values = names.map((name) => {
            const constant = Z3.mk_const(
              context,
              Z3.mk_string_symbol(context, name),
              Z3.mk_int_sort(context),
            );
            const value = Z3.model_eval(context, model, constant, true);
            return value ? BigInt(Z3.get_numeral_string(context, value)) : 0n;
          });
          Z3.model_dec_ref(context, model);
          return values;
        } finally {
          Z3.solver_dec_ref(context, solver);
        }
      } finally {
        clearInterval(timer);
        Z3.del_context(context);
      }
    },
  };
}
