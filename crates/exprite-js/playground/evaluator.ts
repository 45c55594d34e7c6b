// The page's side of the worker.

import type { Report } from "./report";
import type { State } from "./state";

/** How long a newer state waits for a run that is under way. */
const PATIENCE_MILLISECONDS = 400;

export class Evaluator {
  #worker: Worker | undefined;
  #isBusy = false;
  /** Whether the worker has loaded, so that ending it would end a run and not the download. */
  #hasStarted = false;
  #waiting: State | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** `show` gets the report on the latest state only, or else why there is none. */
  constructor(private readonly show: (report: Report | string) => void) {}

  evaluate(state: State): void {
    this.#waiting = state;
    if (this.#isBusy) this.#losePatience();
    else this.#sendWaiting();
  }

  #losePatience(): void {
    if (!this.#hasStarted || this.#waiting === undefined) return;
    this.#timer ??= setTimeout(() => {
      this.#end();
      this.#sendWaiting();
    }, PATIENCE_MILLISECONDS);
  }

  #end(): void {
    this.#worker?.terminate();
    this.#worker = undefined;
    this.#hasStarted = false;
  }

  #sendWaiting(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#isBusy = this.#waiting !== undefined;
    if (this.#isBusy) (this.#worker ??= this.#start()).postMessage(this.#waiting);
    this.#waiting = undefined;
  }

  #start(): Worker {
    const worker = new Worker("worker.js", { type: "module" });
    const finish = (report: Report | string): void => {
      if (this.#waiting === undefined) this.show(report);
      this.#sendWaiting();
    };
    worker.onmessage = ({ data }: MessageEvent<Report | "started">): void => {
      this.#hasStarted = true;
      if (data === "started") this.#losePatience();
      else finish(data);
    };
    worker.onerror = (): void => {
      this.#end();
      finish("the engine could not run");
    };
    return worker;
  }
}
