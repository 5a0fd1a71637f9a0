import type { Completion, CompletionContext, CompletionResult } from "@codemirror/autocomplete";
import { LanguageSupport, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { quoted } from "../doors/formula-text.js";
import { callCompletion, colours } from "./language.js";

const functions = [
  ..."log log10 log1p exp sqrt abs scale factor lag offset I".split(" ").map((name) => `${name}(x)`),
  "poly(x, degree)",
  "cbind(successes, failures)",
].map(callCompletion);

const name = /[\p{L}.][\p{L}\p{N}._]*/u;

function complete(context: CompletionContext, columns: string[]): CompletionResult | null {
  const word = context.matchBefore(name);
  // A lone dot is a term, and a number's dot starts no name.
  if (word ? !/\p{L}/u.test(word.text) : !context.explicit) return null;
  const from = word?.from ?? context.pos;
  const before = context.state.sliceDoc(0, from);
  if (/["`]/.test(before.replace(/"[^"]*"|`[^`]*`/g, ""))) return null;
  const named = columns.map((label): Completion => ({ label, apply: quoted(label), detail: "column", boost: 1 }));
  // Once a column is written in full, Enter should run the formula, and not choose from a list.
  if (word && columns.includes(word.text) && !context.explicit) return null;
  return { from, options: [...named, ...functions] };
}

/** Colours and completion for a formula. Errors come from the engine's own parser. */
export function formulaLanguage(columns: () => string[]): LanguageSupport {
  const language = StreamLanguage.define({
    token(stream) {
      if (stream.match(/^"[^"]*"?/)) return "string";
      if (stream.match(/^`[^`]*`?/)) return null;
      if (stream.match(/^\d+\.?\d*/)) return "number";
      if (stream.match(name)) return stream.peek() === "(" ? "macroName" : null;
      return stream.next() === "~" ? "keyword" : null;
    },
    languageData: { autocomplete: (context: CompletionContext) => complete(context, columns()) },
  });
  return new LanguageSupport(language, syntaxHighlighting(colours));
}
