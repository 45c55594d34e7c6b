// The larger module, which adds patterns, time zones and APL documents.

import embedded = require("./modules/full");
import { Module } from "./native";

export const full = new Module(embedded);
