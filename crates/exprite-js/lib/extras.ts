// Import this in a browser for `matches`, `capture` and named time zones. Node needs no import.

import { loadExtrasWith } from "./engine";
import { full } from "./full";

loadExtrasWith(() => full);
