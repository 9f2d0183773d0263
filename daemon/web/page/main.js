// The monitor. Each module says which events it wants, so they are loaded before the connection is made.
import "./health.js";
import "./keys.js";
import "./learn.js";
import "./log.js";
import "./patterns.js";
import "./roll.js";
import { connect } from "./link.js";

// A token in the address has become a cookie by now.
history.replaceState(null, "", location.pathname);
connect();
