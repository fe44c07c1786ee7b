// Teaches JupyterLab 4 to colour ibp. install.go defines `keywords` before this text.
//
// It loads an extension as a container of webpack's module federation: init receives the libraries
// that the page shares, and get returns the plugin. Written by hand, it needs no build step.

const word = /^[\p{L}_][\p{L}\p{M}\d₀-₉_'′’]*/u;

// token reads one token, and returns the name of its style.
function token(stream) {
  if (stream.eatSpace()) return null;
  if (stream.match(/^#.*/)) return "comment";
  if (stream.match(/^"(\\.|[^"])*"?|^“[^"”]*["”]?/)) return "string";
  if (stream.match(/^\d+(\.\d+)?/)) return "number";
  if (stream.match(/^I(\+|-(?!>))/)) return "atom";
  if (stream.match(/^(\.\.|[-+*/^=<>!→]+)/)) return "operator";
  if (stream.eat(".")) return stream.match(word) ? "propertyName" : null;
  const before = stream.string.slice(0, stream.pos);
  if (stream.match(word)) return styleOf(stream.current(), before, stream.string.slice(stream.pos));
  stream.next();
  return null;
}

function styleOf(name, before, after) {
  const isArgument = /(^|[(,])\s*$/.test(before) && /^\s*=(?!=)/.test(after);
  if (keywords.includes(name) && !isArgument) return "keyword";
  // These are keywords only in their places, and free names elsewhere.
  if (name === "lambda" && /\bsolve\s+$/.test(before)) return "keyword";
  const startsStatement = /(^|[{;])\s*$/.test(before) && /^\s+[\p{L}\d_["]/u.test(after);
  return ["loops", "externals", "lines", "help"].includes(name) && startsStatement ? "keyword" : "variableName";
}

let shared;

async function library(name) {
  const versions = Object.values(shared[name]);
  const factory = await (versions.find((version) => version.loaded) ?? versions[0]).get();
  return factory();
}

async function plugin() {
  const { IEditorLanguageRegistry } = await library("@jupyterlab/codemirror");
  const { LanguageSupport, StreamLanguage } = await library("@codemirror/language");
  const languageData = { commentTokens: { line: "#" }, closeBrackets: { brackets: ["(", "[", "{", '"'] } };
  const support = new LanguageSupport(StreamLanguage.define({ name: "ibp", token, languageData }));
  return {
    id: "ibp-highlight:language",
    autoStart: true,
    requires: [IEditorLanguageRegistry],
    activate: (_, languages) => languages.addLanguage({ name: "ibp", mime: "text/x-ibp", extensions: ["ibp"], support }),
  };
}

window._JUPYTERLAB ??= {};
window._JUPYTERLAB["ibp-highlight"] = {
  init(libraries) {
    shared = libraries;
  },
  async get() {
    const module = { __esModule: true, default: await plugin() };
    return () => module;
  },
};
