import * as loaded from "../dist/apl.js";

export const { check, inflate, screens } = loaded;
