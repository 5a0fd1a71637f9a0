import { autocompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import { Annotation, type Extension } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { define } from "../element.js";
import type { Problem } from "../engine.js";
import { formulaLanguage } from "./formula.js";
import { modelLanguage } from "./language.js";

const theme = EditorView.theme({
  "&": { color: "var(--text)", fontSize: "var(--code-size)", maxHeight: "22rem" },
  "&.cm-focused": { outline: "none" },
  ".cm-scroller": { fontFamily: "var(--mono)", lineHeight: "1.55" },
  ".cm-content": { padding: "8px 0", minHeight: "var(--editor-height, 6rem)", caretColor: "var(--text) !important" },
  ".cm-gutters": { background: "none", border: "none", color: "var(--muted)", paddingLeft: "2px" },
  ".cm-tooltip": {
    background: "var(--surface)",
    border: "1px solid var(--border)",
    borderRadius: "6px",
    maxWidth: "min(26rem, 90vw)",
  },
  ".cm-tooltip-autocomplete ul li[aria-selected]": { background: "var(--accent)", color: "var(--on-accent)" },
  ".cm-lintRange-error": {
    backgroundImage: "none",
    textDecoration: "underline wavy var(--danger)",
    textUnderlineOffset: "3px",
  },
});

/** Left to itself, Chromium types over a selection with inline styles, which a strict content security policy reports. */
const typeOverSelection = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view) {
    const wraps = data === "(" || data === "[";
    if (inputType !== "insertText" || !data || wraps || view.state.selection.main.empty) return false;
    view.dispatch(view.state.replaceSelection(data), { userEvent: "input.type", scrollIntoView: true });
    return true;
  },
});

const fromPage = Annotation.define<boolean>();

/** An editor fires `edit`, whose detail is its text, and `run` for Ctrl-Enter. Tab leaves it. */
class Editor extends HTMLElement {
  #view: EditorView;
  #problem: Problem | undefined;

  /** `kind` is the source that the engine's errors name when they point into this text. */
  constructor(
    private readonly kind: string,
    label: string,
    extensions: (editor: Editor) => Extension,
  ) {
    super();
    // In a shadow root CodeMirror adopts its styles, which a strict content security policy allows.
    const root = this.attachShadow({ mode: "open" });
    this.#view = new EditorView({
      root,
      parent: root,
      extensions: [
        autocompletion({ icons: false }),
        extensions(this),
        history(),
        bracketMatching(),
        closeBrackets(),
        keymap.of([
          { key: "Mod-Enter", run: () => this.run() },
          ...closeBracketsKeymap,
          ...defaultKeymap,
          ...historyKeymap,
        ]),
        typeOverSelection,
        theme,
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" }),
        EditorView.updateListener.of((update) => {
          if (!update.docChanged || update.transactions.some((change) => change.annotation(fromPage))) return;
          this.dispatchEvent(new CustomEvent("edit", { detail: update.state.doc.toString() }));
        }),
      ],
    });
  }

  /** The table's columns, for completion. */
  columns: string[] = [];

  run(): boolean {
    return this.dispatchEvent(new Event("run"));
  }

  set source(text: string) {
    const { doc } = this.#view.state;
    if (text !== doc.toString())
      this.#view.dispatch({ changes: { from: 0, to: doc.length, insert: text }, annotations: fromPage.of(true) });
  }

  set problem(problem: Problem | undefined) {
    if (problem === this.#problem) return;
    this.#problem = problem;
    this.#view.dispatch(
      setDiagnostics(
        this.#view.state,
        problem?.source === this.kind && (problem.line || problem.column) ? [this.#underline(problem)] : [],
      ),
    );
  }

  #underline({ line = 1, column = 1, message }: Problem): Diagnostic {
    const { doc } = this.#view.state;
    const { from: start, text } = doc.line(Math.min(line, doc.lines));
    // An error at the end of a line has nothing under it, so the last character stands in.
    const at = Math.max(0, Math.min(column - 1, text.trimEnd().length - 1));
    const length = /^([\p{L}\p{N}_]+|`[^`]*`|.?)/u.exec(text.slice(at))?.[0].length ?? 0;
    return { from: start + at, to: start + at + length, severity: "error", message };
  }
}

class ModelEditor extends Editor {
  constructor() {
    super("model", "Model source", () => [lineNumbers(), modelLanguage]);
  }
}

class FormulaEditor extends Editor {
  constructor() {
    super("formula", "Formula", (editor) => [
      keymap.of([{ key: "Enter", run: () => editor.run() }]),
      formulaLanguage(() => editor.columns),
    ]);
  }
}

define("genbayes-formula", FormulaEditor);
define("genbayes-editor", ModelEditor);
