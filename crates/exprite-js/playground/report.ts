// What the worker tells the page about one state.

/** A row of a tree. */
export interface Node {
  label: string;
  note: string;
  children: Node[];
}

export interface Problem {
  editor: "source" | "data";
  from: number;
  to: number;
  severity: "error" | "warning";
  message: string;
}

export interface Report {
  /** The result as text, or the component tree of each screen. */
  result: string | Node[];
  problems: Problem[];
  explanation: Node[];
  bytecode: string;
  /** The names and paths to complete. */
  names: string[];
  /** The screens to choose from. */
  screens: string[];
}
