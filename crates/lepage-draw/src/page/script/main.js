// Starts the kind of page that its data asks for.

import { showBranches } from "lepage/branches";
import { byId } from "lepage/dom";
import { showFilm } from "lepage/film";
import { goLive } from "lepage/live";
import { showShapes } from "lepage/shapes";

/** @type {Content} */
const content = JSON.parse(byId("content").textContent ?? "");
if (content.kind === "shapes") showShapes(content);
else if (content.kind === "branches") showBranches(content);
else if (content.kind === "film") showFilm(content);
else goLive();
