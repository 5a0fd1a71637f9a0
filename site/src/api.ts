// The site's one door to the engine. The build points it at genbayes.js, so the site runs the file that users import.
export * from "../../js/src/index.js";
